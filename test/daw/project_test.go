//go:build daw && linux

package daw

import (
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/measure/bench"
	"github.com/aliquot-piano/aliquot/midiio"
)

const (
	ardourLibraries = "/usr/lib/ardour7"
	projectFile     = "project/project.ardour"
	// At this tempo one of Ardour's ticks is one of a midiio.Writer's, a quarter of a millisecond, so no event moves.
	ticksPerQuarter, quartersPerMinute, ticksPerSecond = 1920, 125, 4000
)

// project is one of Ardour's, with the plug-in on a MIDI track. Lua can neither import MIDI nor reach
// the plug-in's window, so for those the saved project is edited.
type project struct {
	*home
	format string
}

func eachFormat(t *testing.T, test func(*testing.T, project)) {
	for _, format := range []string{"LV2", "VST3"} {
		t.Run(format, func(t *testing.T) {
			t.Parallel()
			p := project{newHome(t), format}
			p.scanVST3(bundles)
			p.create()
			test(t, p)
		})
	}
}

func testdata(t *testing.T, name string) string {
	data, err := os.ReadFile(filepath.Join("testdata", name))
	must(t, err)
	return string(data)
}

// scanVST3 installs the VST3 of a folder, and has Ardour's scanner look at it.
func (h *home) scanVST3(folder string) string {
	must(h.t, os.Mkdir(h.path(".vst3"), 0o755))
	must(h.t, os.Symlink(folder+"/Aliquot.vst3", h.path(".vst3/Aliquot.vst3")))
	return h.run("", "env", "LD_LIBRARY_PATH="+ardourLibraries, ardourLibraries+"/ardour-vst3-scanner", h.path(".vst3/Aliquot.vst3"))
}

// ardour starts Ardour, makes some calls of testdata/ardour.lua, and ends it.
func (h *home) ardour(calls string, args ...any) string {
	h.t.Helper()
	h.write(".config/ardour7/export/float.preset", testdata(h.t, "float.preset"))
	h.write("script.lua", testdata(h.t, "ardour.lua")+fmt.Sprintf(calls, args...)+"\nclose_session() print('all done')")
	said := h.run("", "ardour7-lua", "script.lua")
	if !strings.Contains(said, "all done") {
		h.t.Fatal(said)
	}
	return said
}

func (p project) create() { p.ardour(`create(%q, "Aliquot") save()`, p.format) }

func (p project) replace(pattern, with string) {
	p.t.Helper()
	before, expression := p.read(projectFile), regexp.MustCompile(pattern)
	if !expression.MatchString(before) {
		p.t.Fatalf("the project has no %s", pattern)
	}
	p.write(projectFile, expression.ReplaceAllString(before, with))
}

// record puts some events on the track, in a region of some length.
func (p project) record(events []midiio.Timed, seconds float64) {
	const name, divisionAt = "project/interchange/project/midifiles/take.mid", 12
	p.write(name, "")
	must(p.t, bench.Save(&midiio.Song{Events: events}, p.path(name)))
	file := []byte(p.read(name))
	binary.BigEndian.PutUint16(file[divisionAt:], ticksPerQuarter)
	p.write(name, string(file))
	p.replace(`npm="120" enpm="120"`, fmt.Sprintf(`npm="%d" enpm="%[1]d"`, quartersPerMinute))
	p.replace(`<Sources/>`, `<Sources><Source name="take.mid" type="midi" flags="" id="90001" origin=""/></Sources>`)
	p.replace(`(<Playlist [^>]*)/>`, fmt.Sprintf(`$1><Region name="take" id="90002" type="midi" start="b0" length="b%d@b0" `+
		`source-0="90001" master-source-0="90001"/></Playlist>`, int(seconds*ticksPerSecond)))
}

// A VST3's state is saved as a preset file: a header that ends with the place of an index, the state, and the index, which ends with its size.
const vst3Header, vst3Index = 48, 28

// saved returns what holds the plug-in's state, and a way to write that back.
func (p project) saved() (string, func(string)) {
	p.t.Helper()
	if p.format == "LV2" {
		found := regexp.MustCompile(`(?s)<Processor id="(\d+)" name="Aliquot".*?state-dir="(\w+)"`).FindStringSubmatch(p.read(projectFile))
		name := filepath.Join("project/plugins", found[1], found[2], "state.ttl")
		return p.read(name), func(text string) { p.write(name, text) }
	}
	const chunk = `<chunk>(.*)</chunk>`
	file, err := base64.StdEncoding.DecodeString(regexp.MustCompile(chunk).FindStringSubmatch(p.read(projectFile))[1])
	must(p.t, err)
	header, index := file[:vst3Header], file[len(file)-vst3Index:]
	return string(file[vst3Header : len(file)-vst3Index]), func(text string) {
		binary.LittleEndian.PutUint64(header[vst3Header-8:], uint64(vst3Header+len(text)))
		binary.LittleEndian.PutUint64(index[vst3Index-8:], uint64(len(text)))
		p.replace(chunk, "<chunk>"+base64.StdEncoding.EncodeToString([]byte(string(header)+text+string(index)))+"</chunk>")
	}
}

// choose saves a built-in preset and some more TOML as the state. Ardour's own values of the knobs stay as they were.
func (p project) choose(preset, more string) {
	p.t.Helper()
	text, write := p.saved()
	says(p.t, text, "name: concert\n", "base = \"concert\"\n")
	write(strings.NewReplacer("name: concert\n", "name: "+preset+"\n", "base = \"concert\"\n", fmt.Sprintf("base = %q\n%s", preset, more)).Replace(text))
}
