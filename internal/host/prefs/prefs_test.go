package prefs

import (
	"os"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/files/folders"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func TestAnUpdateKeepsCommentsAndMistypedEntries(t *testing.T) {
	pianotest.Home(t)
	source := "\ufeff# My room\nbuffer = 64 # any less clicks\nexclusive = false # for Windows\naudio = 'card #2'\n" +
		"set = [\n  # lighter\n  'touch.curve=0.8', # for the stage piano\n  'room.levl=0',\n]\n\n[learn] # knobs\n# the red one\n74 = 'room.level'\n# The end"
	pianotest.Write(t, folders.Settings(), "settings.toml", strings.ReplaceAll(source, "\n", "\r\n"))
	for _, buffer := range []int{256, 128} {
		pianotest.Must(t, Update(func(s *Settings) { s.Buffer = buffer }))
	}
	written, err := os.ReadFile(File())
	pianotest.Must(t, err)
	for _, want := range []string{
		"# My room\nbuffer = 128 # any less clicks\n", "# for Windows\n", "# lighter\n# for the stage piano\nset = ", "room.levl",
		"[learn] # knobs\n# the red one\n74 = ", "# The end\n",
	} {
		if strings.Count(string(written), want) != 1 {
			t.Errorf("%q is not once in:\n%s", want, written)
		}
	}
	s, mistakes, err := LoadUsable()
	if err != nil || len(mistakes) != 1 || s.Audio != "card #2" || len(s.Set) != 1 || s.Learn["74"] != "room.level" {
		t.Errorf("it reads as %+v, with %v and %v", s, mistakes, err)
	}
}
