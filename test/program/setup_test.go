// These tests run the built program as a user would.
package program

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-audio/wav"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/measure/bench"
	"github.com/aliquot-piano/aliquot/midiio"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

type score = pianotest.Score

var (
	must       = pianotest.Must
	within     = pianotest.Within
	eventually = pianotest.Eventually
	need       = pianotest.Need
	binDir     string
	program    string
)

func TestMain(m *testing.M) {
	if flag.Parse(); testing.Short() {
		return // all of these are long
	}
	binDir, _ = os.MkdirTemp("", "aliquot-test")
	program = filepath.Join(binDir, "aliquot")
	code := 1
	if out, err := exec.Command("go", "build", "-o", program, "../../cmd/aliquot").CombinedOutput(); err != nil {
		fmt.Printf("%v\n%s", err, out)
	} else {
		code = m.Run()
	}
	_ = os.RemoveAll(binDir)
	os.Exit(code)
}

// home is a user's folder, with no JACK server unless one is started in it.
type home struct {
	t      testing.TB
	dir    string
	server string // the name that its JACK server would have
	env    []string
}

func newHome(t testing.TB) *home {
	dir := t.TempDir()
	return &home{t, dir, "aliquot-test", append(os.Environ(), "HOME="+dir, "XDG_CONFIG_HOME="+dir+"/config", "XDG_DATA_HOME="+dir+"/data",
		"XDG_RUNTIME_DIR="+dir, "PIPEWIRE_REMOTE=pipewire-0", "PIPEWIRE_RUNTIME_DIR="+dir,
		"JACK_DEFAULT_SERVER=aliquot-none", "JACK_NO_AUDIO_RESERVATION=1", "JACK_NO_START_SERVER=1")}
}

func (h *home) path(name string) string { return filepath.Join(h.dir, name) }

type lockedBuffer struct {
	sync.Mutex
	data bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.Lock()
	defer b.Unlock()
	return b.data.Write(p)
}

func (b *lockedBuffer) String() string {
	b.Lock()
	defer b.Unlock()
	return b.data.String()
}

type process struct {
	*exec.Cmd
	t              testing.TB
	stdout, stderr lockedBuffer
}

func (h *home) start(name string, args ...string) *process {
	h.t.Helper()
	p := &process{Cmd: exec.Command(name, args...), t: h.t}
	p.Dir, p.Env, p.Stdout, p.Stderr = h.dir, h.env, &p.stdout, &p.stderr
	must(h.t, p.Start())
	h.t.Cleanup(func() {
		_ = p.Process.Signal(os.Interrupt)
		defer time.AfterFunc(5*time.Second, func() { _ = p.Process.Kill() }).Stop()
		if _ = p.Wait(); h.t.Failed() {
			h.t.Logf("%v said:\n%.4000s", p.Args, &p.stderr)
		}
	})
	return p
}

// finish waits for a clean exit.
func (p *process) finish() *process {
	p.t.Helper()
	defer time.AfterFunc(10*time.Minute, func() { _ = p.Process.Kill() }).Stop()
	if err := p.Wait(); err != nil {
		p.t.Fatalf("%v: %v\n%s%s", p.Args, err, &p.stdout, &p.stderr)
	}
	return p
}

func (p *process) interrupt() *process {
	p.t.Helper()
	must(p.t, p.Process.Signal(os.Interrupt))
	return p.finish()
}

func (p *process) says(words string) {
	p.t.Helper()
	eventually(p.t, func() bool { return strings.Contains(p.stderr.String(), words) }, "%q in:\n%s", words, &p.stderr)
}

// figures are the numbers of the JSON that it printed.
func (p *process) figures() map[string]float64 {
	p.t.Helper()
	var all map[string]any
	must(p.t, json.Unmarshal([]byte(p.stdout.String()), &all))
	numbers := map[string]float64{}
	for name, value := range all {
		if number, ok := value.(float64); ok {
			numbers[name] = number
		}
	}
	return numbers
}

func (h *home) run(args ...string) *process {
	h.t.Helper()
	return h.start(program, args...).finish()
}

func (h *home) song(name string, s score) string {
	must(h.t, bench.Save(&midiio.Song{Events: s.Sorted()}, h.path(name)))
	return name
}

// sound reads a WAV file of whole numbers with a reader that is not ours.
func (h *home) sound(name string) analysis.Sound {
	h.t.Helper()
	data, err := os.ReadFile(h.path(name))
	must(h.t, err)
	buffer, err := wav.NewDecoder(bytes.NewReader(data)).FullPCMBuffer()
	must(h.t, err)
	s, scale := analysis.Sound{Rate: float64(buffer.Format.SampleRate)}, float32(int(1)<<(buffer.SourceBitDepth-1))
	for i := 0; i+1 < len(buffer.Data); i += 2 {
		s.Left, s.Right = append(s.Left, float32(buffer.Data[i])/scale), append(s.Right, float32(buffer.Data[i+1])/scale)
	}
	return s
}

// output is what a tool prints, whether or not it succeeds.
func (h *home) output(name string, args ...string) string {
	command := exec.Command(name, args...)
	command.Env = h.env
	out, _ := command.Output()
	return string(out)
}
