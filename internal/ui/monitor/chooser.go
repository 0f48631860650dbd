package monitor

import (
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/host/library"
)

// nameWidth is the room for a preset's name, which a longer name takes from its description.
const nameWidth = 12

// chooser is the list of presets, with a cursor.
type chooser struct {
	entries []library.Entry
	cursor  int
}

func newChooser(playing string) *chooser {
	entries := library.List()
	return &chooser{entries, max(slices.IndexFunc(entries, func(e library.Entry) bool { return e.Name == playing }), 0)}
}

// move takes the cursor down by some presets, or up, and stops at the ends.
func (c *chooser) move(by int) { c.cursor = dsp.Clamp(c.cursor+by, 0, len(c.entries)-1) }

func (c *chooser) chosen() string { return c.entries[c.cursor].Name }

// lines draws exactly height lines, with as much of the list as fits around the cursor.
func (c *chooser) lines(height int) []string {
	var lines []string
	cursorLine := 0
	for i, entry := range c.entries {
		if i == 0 || entry.Group != c.entries[i-1].Group {
			lines = append(lines, " "+brass(entry.Group))
		}
		name := text.Safe(entry.Name)
		name += strings.Repeat(" ", max(nameWidth-ansi.StringWidth(name), 1))
		if i == c.cursor {
			cursorLine = len(lines)
			lines = append(lines, fmt.Sprint(" ", brass("▶"), " ", strong(name), entry.Description))
		} else {
			lines = append(lines, "   "+name+faint(entry.Description))
		}
	}
	first := dsp.Clamp(cursorLine-height/2, 0, max(len(lines)-height, 0))
	return append(lines, make([]string, height)...)[first : first+height]
}
