"""What the import tells the user. Things of one sort are gathered into one note."""

from controller.station.names import listed


class Notes:
    def __init__(self) -> None:
        self._items: dict[str, dict[str, None]] = {}

    def add(self, sentence: str, *items: str) -> None:
        """`{}` in the sentence stands for the items. Without any, nothing is said."""
        if items:
            self._items.setdefault(sentence, {}).update(dict.fromkeys(items))

    def say(self, sentence: str) -> None:
        self._items[sentence] = {}

    def sentences(self) -> list[str]:
        """No list is cut short, since this is the only record of what was left out."""
        return [
            printable(text.replace("{}", listed(map(str.strip, items), most=len(items))))
            if items
            else printable(text)
            for text, items in self._items.items()
        ]


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text).strip()
