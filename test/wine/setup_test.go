//go:build wine

package wine

import (
	"archive/zip"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/test/pianotest"
	"github.com/aliquot-piano/aliquot/test/pipewiretest"
	"github.com/aliquot-piano/aliquot/test/winetest"
)

var (
	must       = pianotest.Must
	within     = pianotest.Within
	eventually = pianotest.Eventually
)

// sinkRate is not Aliquot's own default, so that taking the device's rate shows.
const sinkRate = 44100

// machine is a Windows with a sound card, and the zip unpacked on it.
type machine struct {
	*winetest.Prefix
	card                 *pipewiretest.Server
	exe, linux, explorer string
}

func TestWindows(t *testing.T) {
	card := pipewiretest.Start(t, sinkRate)
	card.Pulse()
	m := &machine{Prefix: winetest.New(t, card.Env...), card: card}
	m.exe, m.linux, m.explorer = unpack(t, m.Drive+"/Música y más"), m.Dir+"/aliquot", m.Drive+"/explorer.exe"
	run(t, "go", "build", "-o", m.linux, "../../cmd/aliquot")
	winetest.Compile(t, m.explorer, "testdata/explorer_windows.c")
	t.Run("RendersAsLinuxDoes", m.rendersAsLinuxDoes)
	t.Run("ReadsCompressedSamples", m.readsCompressedSamples)
	t.Run("VST3SoundsAsLinuxDoes", m.vst3SoundsAsLinuxDoes)
	t.Run("ListsEachOutputOnce", m.listsEachOutputOnce)
	t.Run("PlaysOnAnOutputChosenByName", m.playsOnAnOutputChosenByName)
	t.Run("AsksForExclusiveMode", m.asksForExclusiveMode)
	t.Run("DoubleClickPlaysAndClosingKeepsTheTake", m.doubleClick)
	t.Run("DoubleClickLeavesAnErrorReadable", m.doubleClickError)
}

func run(t *testing.T, name string, args ...string) string {
	t.Helper()
	var said strings.Builder
	command := exec.Command(name, args...)
	command.Stderr = &said
	out, err := command.Output()
	if err != nil {
		t.Fatalf("%v: %v\n%s", command.Args, err, &said)
	}
	return strings.TrimSpace(string(out))
}

// unpack builds the zip, and returns the program in it.
func unpack(t *testing.T, folder string) string {
	archive, err := zip.OpenReader(run(t, winetest.Root()+"/scripts/windows", "zip", t.TempDir()))
	must(t, err)
	must(t, os.CopyFS(folder, archive))
	must(t, archive.Close())
	for _, name := range []string{"README.txt", "LICENSE.txt", "licences/portaudio19.txt", "licences/rtmidi.txt", "licences/libsndfile.txt"} {
		text, err := os.ReadFile(only(t, folder+"/*/"+name))
		if must(t, err); len(text) == 0 {
			t.Errorf("%s is empty", name)
		}
	}
	return only(t, folder+"/*/aliquot.exe")
}

// only is the one file that matches.
func only(t *testing.T, pattern string) string {
	t.Helper()
	found, _ := filepath.Glob(pattern)
	if len(found) != 1 {
		t.Fatalf("%s matches %q", pattern, found)
	}
	return found[0]
}

// settings is the folder of the settings and takes, emptied.
func (m *machine) settings(t *testing.T) string {
	folder := only(t, m.Drive+"/users/*/AppData/Roaming") + "/aliquot"
	must(t, os.RemoveAll(folder))
	t.Cleanup(func() { _ = os.RemoveAll(folder) })
	return folder
}
