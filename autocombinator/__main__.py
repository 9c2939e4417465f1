from autocombinator.cli import main

main()
