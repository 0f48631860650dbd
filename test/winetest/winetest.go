// Package winetest runs Windows programs in a Wine prefix of a test's own.
package winetest

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// patience is the longest that one program may run.
const patience = 5 * time.Minute

// Prefix is a Windows with no screen.
type Prefix struct {
	// Dir is where programs start. Drive is C:.
	Dir, Drive string

	env []string
}

// Root is the top of the source tree.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// New takes some seconds, so share a prefix between subtests. Env is added to that of every program: with a
// pipewiretest.Server's there is a sound card, and otherwise none. All of its programs end with the test.
func New(t testing.TB, env ...string) *Prefix {
	t.Helper()
	pianotest.Need(t, "wine")
	dir := t.TempDir()
	p := &Prefix{Dir: dir, Drive: dir + "/prefix/drive_c", env: slices.Concat(os.Environ(), []string{
		"HOME=" + dir, "XDG_CONFIG_HOME=" + dir, "XDG_DATA_HOME=" + dir, "PULSE_SERVER=unix:" + dir + "/none", "DISPLAY=", "WAYLAND_DISPLAY=",
		"WINEPREFIX=" + dir + "/prefix", "WINEARCH=win64", "WINEDEBUG=-all", "WINEDLLOVERRIDES=mscoree,mshtml,winemenubuilder.exe,winealsa.drv=",
	}, env)}
	pianotest.Must(t, os.Mkdir(dir+"/prefix", 0o755))
	pianotest.Must(t, p.tool(context.Background(), "wineserver", "--persistent").Run())
	t.Cleanup(func() {
		_ = p.tool(context.Background(), "wineserver", "--kill").Run() // only this prefix's
		_ = p.tool(context.Background(), "wineserver", "--wait").Run()
	})
	pianotest.Must(t, p.Command(t, "wineboot", "--init").Run())
	dll := p.Drive + "/windows/system32/bcryptprimitives.dll"
	if !exists(dll) {
		Compile(t, dll, "-shared", Root()+"/test/winetest/testdata/bcryptprimitives_windows.c")
	}
	return p
}

func exists(path string) bool { _, err := os.Stat(path); return err == nil }

// Compile builds C for Windows.
func Compile(t testing.TB, output string, args ...string) {
	t.Helper()
	if out, err := exec.Command(pianotest.Need(t, "x86_64-w64-mingw32-gcc-posix"), append([]string{"-o", output}, args...)...).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}

func (p *Prefix) tool(ctx context.Context, name string, args ...string) *exec.Cmd {
	command := exec.CommandContext(ctx, name, args...)
	command.Dir, command.Env, command.WaitDelay = p.Dir, slices.Clone(p.env), time.Second
	return command
}

// Command is a Windows program, not yet started.
func (p *Prefix) Command(t testing.TB, program string, args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	t.Cleanup(cancel)
	return p.tool(ctx, "wine", append([]string{program}, args...)...)
}

// Try runs a program to its end, and returns what it printed.
func (p *Prefix) Try(t testing.TB, program string, args ...string) (stdout, stderr string, err error) {
	t.Helper()
	// With pipes, we would wait for every service that Wine starts on the way.
	dir := t.TempDir()
	out, err := os.Create(dir + "/out")
	pianotest.Must(t, err)
	said, err := os.Create(dir + "/said")
	pianotest.Must(t, err)
	command := p.Command(t, program, args...)
	command.Stdout, command.Stderr = out, said
	err = command.Run()
	read := func(file *os.File) string {
		pianotest.Must(t, file.Close())
		text, err := os.ReadFile(file.Name())
		pianotest.Must(t, err)
		return strings.ReplaceAll(string(text), "\r\n", "\n")
	}
	return read(out), read(said), err
}

// Run is Try for a program that must succeed.
func (p *Prefix) Run(t testing.TB, program string, args ...string) (stdout, stderr string) {
	t.Helper()
	stdout, stderr, err := p.Try(t, program, args...)
	if err != nil {
		t.Fatalf("%s %v: %v\n%s%s", program, args, err, stdout, stderr)
	}
	return stdout, stderr
}
