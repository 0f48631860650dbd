package program

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
)

// jackd starts a server of the home's own. In synchronous mode it waits for a late client, so
// that a busy machine does not break up the sound that a test measures.
func (h *home) jackd(rate, frames int, flags ...string) *process {
	h.t.Helper()
	// JACK has room for only eight server names, and takes one back only for a server of that name.
	h.env = append(h.env, "JACK_DEFAULT_SERVER="+h.server)
	flags = append(flags, "-n", h.server, "-R", "-d", "dummy", "-r", strconv.Itoa(rate), "-p", strconv.Itoa(frames))
	server := h.start(need(h.t, "jackd"), flags...)
	h.awaitPort("system:playback_1")
	return server
}

func (h *home) awaitPort(name string) {
	h.t.Helper()
	h.lists(name, "-c")
}

func (h *home) playOnJACK(args ...string) *process {
	h.t.Helper()
	p := h.start(program, append([]string{"play", "--audio", "jack", "--midi", "jack", "--json"}, args...)...)
	h.awaitPiano()
	return p
}

func (h *home) awaitPiano() {
	h.t.Helper()
	h.awaitPort("Aliquot:midi_in")
	h.awaitPort("   Aliquot:out_1") // connected, and so started
}

type heard struct {
	analysis.Sound
	xruns, playbackFrames, buffer int
}

var outsiderProgram = sync.OnceValues(func() (string, error) {
	client := filepath.Join(binDir, "outsider")
	if out, err := exec.Command("cc", "-O1", "-o", client, "testdata/outsider.c", "-ljack").CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w\n%s", err, out)
	}
	return client, nil
})

// outsider sends a score from another program, and records what comes back.
func (h *home) outsider(s score, rate int, seconds float64) heard {
	h.t.Helper()
	return h.outsiderOn("Aliquot-audio:out_0", "Aliquot-audio:out_1", s, rate, seconds)
}

func (h *home) outsiderOn(left, right string, s score, rate int, seconds float64) (result heard) {
	h.t.Helper()
	client, err := outsiderProgram()
	must(h.t, err)
	var script strings.Builder
	var packets midi.Assembler
	for _, e := range s.Sorted() {
		data := []byte{e.Status, e.Data1, e.Data2}
		if e.Status == midi.Exclusive || e.Status == midi.Continued {
			body := packets.Packet(e.Status, e.Data1, e.Data2)
			if data = slices.Concat([]byte{0xF0}, body, []byte{0xF7}); body == nil {
				continue
			}
		} else if e.Status > midi.Continued {
			data = data[:1]
		}
		fmt.Fprintln(&script, int(math.Round(e.Seconds*float64(rate))), len(data), strings.Trim(fmt.Sprintf("%d", data), "[]"))
	}
	frames := int(seconds * float64(rate))
	command := exec.Command(client, "Aliquot:midi_in", left, right, strconv.Itoa(frames), h.path("heard.raw"))
	command.Env, command.Stdin = h.env, strings.NewReader(script.String())
	out, err := command.Output()
	must(h.t, err)
	_, err = fmt.Sscan(string(out), &result.xruns, &result.playbackFrames, &result.buffer)
	must(h.t, err)
	data, err := os.ReadFile(h.path("heard.raw"))
	must(h.t, err)
	both := make([]float32, 2*frames)
	_, err = binary.Decode(data, binary.NativeEndian, both)
	must(h.t, err)
	result.Sound = analysis.Sound{Rate: float64(rate), Left: both[:frames], Right: both[frames:]}
	return result
}

func wantPitch(t testing.TB, s analysis.Sound, from, to float64, note int) {
	t.Helper()
	hz, spectrum := piano.Hz(float64(note)), s.Spectrum(from, to)
	within(t, piano.Name(note)+": cents", dsp.Cents(spectrum.PeakHz(hz/1.3, hz*1.3)/hz), -12, 12)
	within(t, piano.Name(note)+": dBFS", spectrum.BandDB(hz/1.03, hz*1.03), -60, 0)
}

func TestOutsideJACKClientPlaysNotesAndPedal(t *testing.T) {
	h := newHome(t)
	h.jackd(48000, 256, "-S")
	p := h.playOnJACK()
	sound := h.outsider(score{}.On(0.1, 57, 100).Off(0.6, 57).Pedal(1.5, 127).On(1.6, 64, 100).Off(2.1, 64).Pedal(3, 0), 48000, 4).Sound
	wantPitch(t, sound, 0.15, 0.6, 57)
	wantPitch(t, sound, 1.65, 2.1, 64)
	within(t, "left with no pedal, dB", sound.LevelDB(1.2, 1.5)-sound.LevelDB(0.3, 0.6), -200, -35)
	within(t, "left under the pedal, dB", sound.LevelDB(2.7, 3)-sound.LevelDB(1.8, 2.1), -20, 0)
	within(t, "left after the pedal, dB", sound.LevelDB(3.7, 4)-sound.LevelDB(2.7, 3), -200, -25)
	within(t, "notes", p.interrupt().figures()["notes_played"], 2, 2)
	for line := range strings.Lines(p.stderr.String()) {
		if !strings.HasPrefix(line, "latency ") && !strings.HasPrefix(line, "aliquot: ") {
			t.Errorf("chatter on the screen: %s", line)
		}
	}
}
