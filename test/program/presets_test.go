package program

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/host/library"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func TestPresetsAreListedWithNamesAsText(t *testing.T) {
	h := newHome(t)
	pianotest.Write(t, h.path("config/aliquot/presets"), "a\x1b[2Jb.toml", "# Mine\nbase = 'plain'\n")
	listing := h.run("presets").stdout.String()
	if !strings.HasPrefix(listing, "Grands\n  127  concert ") || !strings.Contains(listing, "Your own\n    5  a?[2Jb      Mine\n") {
		t.Errorf("it lists:\n%s", listing)
	}
	var entries []library.Entry
	must(t, json.Unmarshal([]byte(h.run("presets", "--json").stdout.String()), &entries))
	own := entries[len(entries)-1]
	if own.Name != "a\x1b[2Jb" || !own.Own || own.Program != 5 {
		t.Errorf("the last is %+v", own)
	}
}
