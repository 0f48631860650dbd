//go:build daw && linux

package daw

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/measure/bench"
	"github.com/aliquot-piano/aliquot/midiio"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

const (
	uri = "https://github.com/aliquot-piano/aliquot"
	// patience is how long any one program may take.
	patience = 2 * time.Minute
)

var (
	must, within = pianotest.Must, pianotest.Within
	// program is aliquot, bundles is the folder of the built plug-ins, and lv2Path has the LV2 alone.
	program, bundles, lv2Path string
)

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "aliquot-daw")
	if err == nil {
		err = prepare(dir)
	}
	status := 1
	if err == nil {
		status = m.Run()
	} else {
		fmt.Fprintln(os.Stderr, err)
	}
	_ = os.RemoveAll(dir)
	os.Exit(status)
}

func prepare(dir string) (err error) {
	program, lv2Path = filepath.Join(dir, "aliquot"), filepath.Join(dir, "lv2")
	if bundles, err = filepath.Abs("../../bin/plugins"); err != nil {
		return err
	}
	if _, err := os.Stat(bundles + "/Aliquot.lv2/manifest.ttl"); err != nil {
		return fmt.Errorf("run 'make plugins' first: %w", err)
	}
	if said, err := exec.Command("go", "build", "-o", program, "../../cmd/aliquot").CombinedOutput(); err != nil {
		return fmt.Errorf("%w: %s", err, said)
	}
	if err := os.Mkdir(lv2Path, 0o755); err != nil {
		return err
	}
	if err := os.Symlink(bundles+"/Aliquot.lv2", lv2Path+"/Aliquot.lv2"); err != nil {
		return err
	}
	return os.Setenv("LV2_PATH", lv2Path)
}

// home is a user's, with nothing in it.
type home struct {
	t   *testing.T
	dir string
	env []string
}

func newHome(t *testing.T) *home {
	dir := t.TempDir()
	return &home{t, dir, append(os.Environ(), "HOME="+dir, "XDG_CONFIG_HOME="+dir+"/.config", "XDG_CACHE_HOME="+dir+"/.cache",
		"XDG_DATA_HOME="+dir+"/.local/share", "XDG_RUNTIME_DIR="+dir, "DISPLAY=", "WAYLAND_DISPLAY=", "QT_QPA_PLATFORM=offscreen")}
}

func (h *home) path(name string) string { return filepath.Join(h.dir, name) }

func (h *home) read(name string) string {
	h.t.Helper()
	data, err := os.ReadFile(h.path(name))
	must(h.t, err)
	return string(data)
}

func (h *home) write(name, data string) {
	h.t.Helper()
	must(h.t, os.MkdirAll(filepath.Dir(h.path(name)), 0o755))
	must(h.t, os.WriteFile(h.path(name), []byte(data), 0o644))
}

// run returns all that a program has said, and fails if it has.
func (h *home) run(input, name string, args ...string) string {
	h.t.Helper()
	ctx, cancel := context.WithTimeout(h.t.Context(), patience)
	defer cancel()
	command := exec.CommandContext(ctx, name, args...)
	command.Dir, command.Env, command.Stdin, command.WaitDelay = h.dir, h.env, strings.NewReader(input), 10*time.Second
	said, err := command.CombinedOutput()
	if err != nil {
		h.t.Fatalf("%s: %v\n%s", name, err, said)
	}
	return string(said)
}

func (h *home) sound(name string) analysis.Sound { return pianotest.Read(h.t, h.path(name)) }

// render plays some events through "aliquot render".
func (h *home) render(events []midiio.Timed, flags ...string) analysis.Sound {
	h.t.Helper()
	must(h.t, bench.Save(&midiio.Song{Events: events}, h.path("render.mid")))
	h.run("", program, append([]string{"render", "render.mid", "-o", "render.wav", "--bits=32"}, flags...)...)
	return h.sound("render.wav")
}

func says(t *testing.T, said string, wanted ...string) {
	t.Helper()
	for _, words := range wanted {
		if !strings.Contains(said, words) {
			t.Errorf("%q is not in:\n%s", words, said)
		}
	}
}

// difference is the level of what sets a sound apart from the wanted one between two times, in dB against that.
func difference(got, want analysis.Sound, from, to float64) float64 {
	got, want = got.Cut(from, to), want.Cut(from, to)
	return got.Minus(want).LevelDB(0, to-from) - want.LevelDB(0, to-from)
}
