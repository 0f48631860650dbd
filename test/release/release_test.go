// These tests hold the project to what it has released: programs written for a release still build,
// and the files that it stored still open. Each folder in testdata is named for a release's commit.
package release

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/files/folders"
	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/host/prefs"
	"github.com/aliquot-piano/aliquot/midiio"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

var must, within = pianotest.Must, pianotest.Within

// The example is built in a module of its own, so that it can reach nothing internal.
func TestReleasedExampleBuildsAndRuns(t *testing.T) {
	pianotest.Long(t)
	root, _ := filepath.Abs("../..")
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("testdata/97ecc96/embed")))
	for _, name := range []string{"go.mod", "go.sum"} {
		data, err := os.ReadFile(filepath.Join(root, name))
		must(t, err)
		const module = "github.com/aliquot-piano/aliquot"
		if name == "go.mod" {
			data = fmt.Appendf(nil, "%s\nrequire %s v0.0.0\nreplace %[2]s => %q\n", strings.Replace(string(data), module, "outside", 1), module, root)
		}
		pianotest.Write(t, dir, name, data)
	}
	run := exec.Command("go", "run", ".")
	run.Dir = dir
	out, err := run.CombinedOutput()
	var down, pedal, up float64
	if _, scanErr := fmt.Sscanf(string(out), "key down %f\npedal only %f\npedal up %f", &down, &pedal, &up); err != nil || scanErr != nil {
		t.Fatalf("%v, %v:\n%s", err, scanErr, out)
	}
	within(t, "key down", down, 0.01, 0.1)
	within(t, "under the pedal, as a share", pedal/down, 0.3, 0.9)
	within(t, "after it, as a share", up/down, 0, 0.15)
}

func releasedHome(t *testing.T) {
	pianotest.Home(t)
	must(t, os.CopyFS(folders.Settings(), os.DirFS("testdata/97ecc96/config/aliquot")))
}

func TestReleasedSettingsOpenWhole(t *testing.T) {
	releasedHome(t)
	s, err := prefs.Load()
	must(t, err)
	if got, want := fmt.Sprintln(s.Preset, s.Buffer, s.PedalUp, s.PedalDown, s.TakesMB, s.Set, s.Learn), "mellow 64 120 10 20 [touch.curve=0.8] map[74:room.level]\n"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// eachValue visits what a preset file holds, by the parameter's name.
func eachValue(prefix string, table map[string]any, visit func(name string, value any)) {
	for key, value := range table {
		if inner, ok := value.(map[string]any); ok {
			eachValue(prefix+key+".", inner, visit)
		} else if prefix != "" {
			visit(prefix+key, value)
		}
	}
}

func numbersIn(value string) (numbers []string) {
	for _, word := range strings.FieldsFunc(value, func(r rune) bool { return strings.ContainsRune("[], \n", r) }) {
		if number, err := strconv.ParseFloat(word, 64); err == nil {
			word = fmt.Sprint(number + 0)
		}
		numbers = append(numbers, word)
	}
	return numbers
}

func TestReleasedPresetsOpenWholeAndPlayTheTakeAsTheyDid(t *testing.T) {
	releasedHome(t)
	takes, _ := filepath.Glob("testdata/97ecc96/data/aliquot/takes/*.mid")
	song, err := midiio.ReadFile(takes[0])
	if must(t, err); song.NotesRead != 3 || len(song.Events) != 8 || song.Damage != "" {
		t.Errorf("the take is %+v", song)
	}
	// The levels are those that the release rendered, over 0.4 s from 0.3 s and from 0.8 s.
	for name, levels := range map[string][2]float64{"saved": {-28.14, -30.62}, "concert": {-28.19, -28.5}} {
		preset, err := configs.Load(name)
		must(t, err)
		source, err := os.ReadFile(folders.Preset(name))
		must(t, err)
		document, err := text.ParseTOML(string(source))
		must(t, err)
		eachValue("", document, func(param string, value any) {
			got, err := preset.Get(param)
			if fmt.Sprint(numbersIn(got)) != fmt.Sprint(numbersIn(fmt.Sprint(value))) || err != nil {
				t.Errorf("%s: %s is %s (%v), and the file has %v", name, param, got, err, value)
			}
		})
		if preset.Voice != "waveguide" {
			t.Errorf("%s has the %s voice", name, preset.Voice)
		}
		sound := pianotest.At(t, pianotest.Rate, preset).Play(song.Events, 1.2)
		within(t, name+": dB from the release", sound.LevelDB(0.3, 0.7)-levels[0], -0.5, 0.5)
		within(t, name+": later, dB from the release", sound.LevelDB(0.8, 1.2)-levels[1], -0.5, 0.5)
	}
}
