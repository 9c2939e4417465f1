"""From a JMRI Layout Editor panel to a station file. `import_panel` is the way in.

`tree` reads the XML, `tables` what it says of hardware, and `panels` picks the drawing. `track`,
with `junctions` and `curves`, turns that into `pieces`. `description` names and measures them,
`writing` prints the file, and `comparison` holds it against the routes that JMRI stored.
"""

from autocombinator.jmri.conversion import Imported, import_panel
from autocombinator.jmri.panels import SeveralPanels

__all__ = ["Imported", "SeveralPanels", "import_panel"]
