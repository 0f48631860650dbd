package library

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/unicode/norm"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/files/folders"
	"github.com/aliquot-piano/aliquot/internal/files/presetdir"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

var must = pianotest.Must

// source is a preset that its room's level tells from others.
func source(level float64) string {
	return fmt.Sprintf("format = 3\nbase = 'plain'\nroom.level = %g\n", level)
}

func plant(t *testing.T, file, source string) { pianotest.Write(t, presetdir.Dir(), file, source) }

func wantLevel(t *testing.T, name string, level float64) {
	t.Helper()
	preset, err := configs.Load(name)
	must(t, err)
	if preset.Engine.Room.Level != level {
		t.Errorf("%s has the room at %g, want %g", name, preset.Engine.Room.Level, level)
	}
}

func wantError(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want %q", err, words)
	}
}

// wantPrograms checks the list, and that each number in it chooses its preset.
func wantPrograms(t *testing.T, want string) {
	t.Helper()
	var got []string
	for _, entry := range List() {
		if entry.Own {
			got = append(got, fmt.Sprint(entry.Name, "=", entry.Program))
		}
		chosen, _ := configs.Program(entry.Program)
		if chosen != entry.Name {
			t.Errorf("program %d chooses %q, not %q", entry.Program, chosen, entry.Name)
		}
	}
	if strings.Join(got, " ") != want {
		t.Errorf("programs are %v, want %s", got, want)
	}
}

func TestListHasEveryBuiltInWithTheDefaultFirstAndOwnLast(t *testing.T) {
	pianotest.Home(t)
	plant(t, "a.toml", "# For \x1b[2J practice\n"+source(0))
	entries := List()
	var names []string
	for _, entry := range entries[:len(entries)-1] {
		names = append(names, entry.Name)
	}
	if names[0] != configs.Default || !slices.Equal(slices.Sorted(slices.Values(names)), slices.Sorted(slices.Values(configs.BuiltIn()))) {
		t.Errorf("the built-ins are %v", names)
	}
	if entries[len(entries)-1] != (Entry{"a", ownGroup, "For ?[2J practice", true, 5}) {
		t.Errorf("the last is %+v", entries[len(entries)-1])
	}
}

func TestOrdinaryNamesAreSavedInFilesThatEverySystemTakes(t *testing.T) {
	pianotest.Home(t)
	forbidden := regexp.MustCompile(`(?i)[<>:"/\\|?*]|^(con|nul|aux|com1) *\.|^\.`)
	for _, name := range []string{
		"Chopin Op. 9", "Bach, 415", "C#4 fix", "Dad’s piano", "पियानो", "Flu\u0308gel", "AC/DC", "Op. 9: Nocturne?", `a\..\b`, "x/../../up",
		"con", "NUL.old", "com1", "etc.", "50% wet", "a%2Fb", `"<b>*|`, "🎹", strings.Repeat("鋼", 64),
	} {
		must(t, Save(" "+name, pianotest.Preset(t, "preset=plain", "room.level=0.5")))
		preset, err := configs.Load(name)
		must(t, err)
		if preset.Name != norm.NFC.String(name) || !slices.Contains(configs.Names(), preset.Name) || preset.Engine.Room.Level != 0.5 {
			t.Errorf("%q comes back as %q", name, preset.Name)
		}
		if filepath.Dir(preset.File) != presetdir.Dir() || forbidden.MatchString(filepath.Base(preset.File)) {
			t.Errorf("%q is in %s", name, preset.File)
		}
	}
	for name, words := range map[string]string{
		" ": "needs a name", "\u200b": "needs a name", "../up": "dot or a slash", "/etc/x": "dot or a slash", "a\nb": "one line", "a\u202eb": "one line",
		"a\xffb": "one line", "Grand": "built in", "CONCERT": "built in", "a.toml": "leave .toml out", strings.Repeat("a", 65): "too long",
	} {
		_, err := CheckName(name)
		wantError(t, err, words)
	}
}

func TestNameInAnotherCaseIsTheSamePresetAndItsOldFileIsKept(t *testing.T) {
	pianotest.Home(t)
	must(t, Write("Flügel", []byte(source(0.1))))
	if !Exists("FLU\u0308GEL") {
		t.Error("it is not seen to exist")
	}
	must(t, Write("flügel", []byte(source(0.2))))
	wantPrograms(t, "Flügel=5")
	wantLevel(t, "Flügel", 0.2)
	trashed, _ := filepath.Glob(filepath.Join(Trash(), "*", "*"))
	if len(trashed) != 1 {
		t.Fatalf("the trash has %v", trashed)
	}
	wantLevel(t, trashed[0], 0.1)
}

func TestStoredPresetsKeepTheirNames(t *testing.T) {
	pianotest.Home(t)
	for _, name := range []string{"100%", "a%20b", "felt", "Flu\u0308gel"} {
		plant(t, name+".toml", source(0.1))
		must(t, Write(name, []byte(source(0.2))))
		wantLevel(t, name, 0.2)
	}
	wantPrograms(t, "100%=5 a%20b=6 felt=7 Flu\u0308gel=8")
}

func TestProgramNumbersStay(t *testing.T) {
	pianotest.Home(t)
	plant(t, "m.toml", source(0.1))
	plant(t, "z.toml", source(0.2))
	wantPrograms(t, "m=5 z=6")
	must(t, Write("a", []byte(source(0.3))))
	wantPrograms(t, "a=7 m=5 z=6")
	must(t, Rename("z", "b"))
	wantPrograms(t, "a=7 b=6 m=5")
	restore, err := Delete("m")
	must(t, err)
	must(t, Write("c", []byte(source(0.4))))
	wantPrograms(t, "a=7 b=6 c=8")
	must(t, restore())
	plant(t, "0.toml", source(0.5))
	wantPrograms(t, "0=9 a=7 b=6 c=8 m=5")
	wantLevel(t, "m", 0.1)
}

func TestNewPresetNeverTakesTheNumberOfABuiltIn(t *testing.T) {
	pianotest.Home(t)
	for number := presetdir.FirstProgram; number <= highestOwnProgram(); number++ {
		plant(t, fmt.Sprintf("%03d.toml", number), source(0))
	}
	must(t, Write("late", []byte(source(0))))
	_, err := Delete("007")
	must(t, err)
	must(t, Write("later", []byte(source(0))))
	programs := presetdir.ReadPrograms()
	lowest, _ := configs.Program(highestOwnProgram() + 1)
	if programs.Of("late") != presetdir.NoProgram || programs.Of("later") != 7 || lowest != "honky-tonk" {
		t.Errorf("late has %d and later %d, under %s", programs.Of("late"), programs.Of("later"), lowest)
	}
}

func TestDamagedNumbersAreSetAside(t *testing.T) {
	pianotest.Home(t)
	path := pianotest.Write(t, folders.Settings(), "programs.toml", "[programs\n")
	must(t, Write("a", []byte(source(0))))
	wantPrograms(t, "a=5")
	_, err := os.Stat(path + ".unread")
	must(t, err)
}

func TestPresetsThatBuildOnAnotherFollowItsRename(t *testing.T) {
	pianotest.Home(t)
	plant(t, "old.toml", source(0.1))
	plant(t, "named.toml", "# Mine\nbase = \"old\" # stays\n")
	plant(t, "filed.toml", "base = 'old.toml'\n")
	_, err := Delete("old")
	wantError(t, err, "builds on old")
	wantError(t, Rename("old", "NAMED"), "already")
	wantError(t, Rename("grand", "x"), "built in")
	must(t, Rename("old", "OLD"))
	must(t, Rename("OLD", "Dad's: new"))
	wantLevel(t, "named", 0.1)
	wantLevel(t, "filed", 0.1)
	data, err := os.ReadFile(Path("named"))
	must(t, err)
	if string(data) != "# Mine\nbase = \"Dad's: new\" # stays\n" {
		t.Errorf("it has become %q", data)
	}
}

func TestRestoreReplacesNothing(t *testing.T) {
	pianotest.Home(t)
	plant(t, "a.toml", source(0.1))
	restore, err := Delete("a")
	must(t, err)
	plant(t, "a.toml", source(0.2))
	wantError(t, restore(), Trash())
	wantLevel(t, "a", 0.2)
}

func TestDownloadSoundsTheSameOnAnotherComputer(t *testing.T) {
	pianotest.Home(t)
	plant(t, "base.toml", source(0.1))
	plant(t, "heir.toml", "base = 'base'\nkeys.C4.trim_db = -3\nkeys.C4.sustain = 2")
	for _, name := range []string{"heir", "base", "plain"} {
		want := pianotest.Preset(t, "preset="+name)
		data, err := Read(name)
		must(t, err)
		t.Run(name, func(t *testing.T) {
			pianotest.Home(t)
			_, err := Import(Upload{Name: "copy", Data: data})
			must(t, err)
			changed := configs.Changed(want, pianotest.Preset(t, "preset=copy"))
			if len(changed) > 0 {
				t.Errorf("%s differs", changed[0].Name)
			}
		})
	}
}

func TestBadUploadIsRefusedAndLeavesNothing(t *testing.T) {
	pianotest.Home(t)
	plant(t, "mine.toml", source(0.1))
	plant(t, "heir.toml", "base = 'mine'")
	outside := pianotest.Write(t, t.TempDir(), "outside.toml", source(0))
	nowhere := func(_, _ string) (string, error) { return "", errors.New("no such file here") }
	for data, words := range map[string]string{
		"": "sets nothing", "la la": "line 1: this is not TOML", "\x00\x00\x01\x00\x02": "not a text file", "format = 99": "newer Aliquot",
		"base = 'plain'\nroom.level = 7": "line 2: room.level", "\nroom.levl = 0": "line 2: there is no parameter",
		"base = '" + outside + "'": "not one of your presets", "base = 'heir'": "needs another name", "base = 1": "in quotes",
		"room = {file = '/a.wav'}": "no such file here", "'tuning.scala' = 'a'": "no such file here", "samples.path = 1": "in quotes",
		"plugin.state = 'x'": "plug-in's state", strings.Repeat("#", LargestFile+1): "4 MB",
	} {
		_, err := Import(Upload{Name: "mine", Data: []byte(data), Overwrite: true, Locate: nowhere})
		wantError(t, err, words)
	}
	_, err := Import(Upload{Name: "MINE", Data: []byte(source(0.2))})
	wantError(t, err, "already")
	wantLevel(t, "mine", 0.1)
	left, _ := os.ReadDir(folders.Settings())
	if len(left) != 1 {
		t.Errorf("the settings folder has %v", left)
	}
}
