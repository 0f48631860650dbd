//go:build wine

package wine

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"io"
	"math"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/host/audio"
	"github.com/aliquot-piano/aliquot/internal/host/live"
	"github.com/aliquot-piano/aliquot/internal/measure/bench"
	"github.com/aliquot-piano/aliquot/midiio"
	"github.com/aliquot-piano/aliquot/test/pianotest"
	"github.com/aliquot-piano/aliquot/test/pipewiretest"
)

func (m *machine) listsEachOutputOnce(t *testing.T) {
	out, said := m.Run(t, m.exe, "devices", "--json")
	if t.Log(out); said != "" {
		t.Errorf("it chattered: %s", said)
	}
	var lists struct{ Audio []audio.Device }
	must(t, json.Unmarshal([]byte(out), &lists))
	sinks := 0
	for _, d := range lists.Audio {
		if d.API != "Windows WASAPI" || d.Rate != sinkRate {
			t.Errorf("it lists %+v", d)
		}
		if strings.Contains(d.Name, pipewiretest.SinkName) {
			sinks++
		}
	}
	within(t, "entries for the sink", float64(sinks), 1, 1)
	debug := m.Command(t, m.exe, "devices")
	debug.Env = append(debug.Env, "ALIQUOT_DEBUG=1")
	if all, _ := debug.CombinedOutput(); !strings.Contains(string(all), "MidiInWinMM") {
		t.Errorf("ALIQUOT_DEBUG does not show RtMidi's chatter:\n%s", all)
	}
}

// record returns a function that gives the sink's left channel so far.
func (m *machine) record(t *testing.T) func() analysis.Sound {
	file, err := os.Create(t.TempDir() + "/sink.raw")
	must(t, err)
	t.Cleanup(func() { _ = file.Close() })
	recorder := m.card.Command("parec", "--device=sink.monitor", "--format=float32le", "--rate=44100", "--channels=1", "--channel-map=front-left", "--latency-msec=50")
	recorder.Stdout = file
	pianotest.Background(t, recorder)
	heard := func() analysis.Sound {
		data, err := os.ReadFile(file.Name())
		must(t, err)
		left := make([]float32, len(data)/4)
		_, _ = binary.Decode(data, binary.LittleEndian, left) // it fits
		return analysis.Sound{Rate: sinkRate, Left: left, Right: left}
	}
	eventually(t, func() bool { return heard().Seconds() > 0 }, "the recorder")
	return heard
}

// hearsA looks at every stretch of a recording, since a busy machine breaks some with gaps.
func hearsA(s analysis.Sound) bool {
	const hz, stretch, cents, quietestDB = 440, 0.25, 12, -60
	for from := 0.0; from+stretch < s.Seconds(); from += stretch {
		spectrum := s.Spectrum(from, from+stretch)
		if spectrum.BandDB(hz/1.03, hz*1.03) > quietestDB && math.Abs(dsp.Cents(spectrum.PeakHz(hz/1.3, hz*1.3)/hz)) < cents {
			return true
		}
	}
	return false
}

func (m *machine) playsOnAnOutputChosenByName(t *testing.T) {
	var notes pianotest.Score
	for second := range 4 {
		notes = notes.On(float64(second), 69, 100).Off(float64(second)+0.9, 69)
	}
	must(t, bench.Save(&midiio.Song{Events: notes.Sorted()}, m.Dir+"/a.mid"))
	heard := m.record(t)
	out, said := m.Run(t, m.exe, "--audio", "(HDMI)", "--file", "a.mid", "--record", "live.wav", "--json")
	if t.Log(out, said); strings.Contains(said, "MidiIn") {
		t.Error("RtMidi chattered")
	}
	eventually(t, func() bool { return hearsA(heard()) }, "an A in the sink")
	within(t, "our rate", pianotest.Read(t, m.Dir+"/live.wav").Rate, sinkRate, sinkRate)
	var timing live.Timing
	must(t, json.Unmarshal([]byte(out), &timing))
	within(t, "a buffer, the mixer's period, ms", timing.MIDILatencyMS, 3, 20)
	within(t, "latency, buffers", timing.LatencyMS/timing.MIDILatencyMS, 2.9, 4.5)
}

// Wine's PulseAudio driver has no exclusive mode, so its refusal is what shows that WASAPI was asked.
func (m *machine) asksForExclusiveMode(t *testing.T) {
	wantRefusal := func(args ...string) {
		_, said, err := m.Try(t, m.exe, append(args, "--duration", "1s")...)
		if err == nil || !strings.Contains(said, "in exclusive mode") || !strings.Contains(said, "--no-exclusive") {
			t.Errorf("%v: %v: %s", args, err, said)
		}
	}
	wantRefusal("--exclusive")
	pianotest.Write(t, m.settings(t), "settings.toml", "exclusive = true\r\n")
	wantRefusal()
	m.Run(t, m.exe, "--no-exclusive", "--duration", "1s")
}

func fetch(t *testing.T, method, link, body string) string {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, link, strings.NewReader(body))
	must(t, err)
	response, err := (&http.Client{Timeout: time.Minute}).Do(request)
	must(t, err)
	defer func() { _ = response.Body.Close() }()
	answer, err := io.ReadAll(response.Body)
	if must(t, err); response.StatusCode != http.StatusOK {
		t.Fatalf("%s: %s: %s", link, response.Status, answer)
	}
	return string(answer)
}

func (m *machine) doubleClick(t *testing.T) {
	settings, heard := m.settings(t), m.record(t)
	m.Run(t, "reg", "delete", `HKCR\http\shell\open`, "/f")
	m.Run(t, "reg", "add", `HKCR\http\shell\open\command`, "/ve", "/d", `C:\explorer.exe browse "%1"`, "/f")
	window := m.Command(t, m.explorer, "click", m.program())
	pianotest.Background(t, window)
	var link []byte
	eventually(t, func() bool { link, _ = os.ReadFile(m.Dir + "/link.txt"); return link != nil }, "the browser")
	panel := string(link)
	if page := fetch(t, "GET", panel, ""); !strings.Contains(page, "<title>Aliquot") {
		t.Errorf("the panel is:\n%s", page)
	}
	if lists := fetch(t, "GET", panel+"api/devices", ""); !strings.Contains(lists, pipewiretest.SinkName) {
		t.Errorf("the panel lists %s", lists)
	}
	fetch(t, "POST", panel+"api/devices", `{"audio": "(HDMI)"}`)
	eventually(t, func() bool {
		fetch(t, "POST", panel+"api/midi", "[[144, 69, 100]]")
		time.Sleep(time.Second)
		return hearsA(heard())
	}, "an A in the sink")
	pianotest.Write(t, m.Dir, "close", "")
	must(t, window.Wait())
	data, err := os.ReadFile(only(t, settings+"/takes/*.mid"))
	must(t, err)
	take, err := midiio.Parse(data)
	must(t, err)
	within(t, "notes in the take", float64(take.NotesRead), 1, 31)
}

// program is the exe as Windows names it.
func (m *machine) program() string {
	return "C:" + strings.ReplaceAll(strings.TrimPrefix(m.exe, m.Drive), "/", `\`)
}

func (m *machine) doubleClickError(t *testing.T) {
	pianotest.Write(t, m.settings(t), "settings.toml", `audio = "gramophone"`)
	window := m.Command(t, m.explorer, "piped", m.program())
	keys, err := window.StdinPipe()
	must(t, err)
	screen, err := window.StdoutPipe()
	must(t, err)
	pianotest.Background(t, window)
	said := ""
	for lines := bufio.NewScanner(screen); !strings.Contains(said, "press Enter") && lines.Scan(); {
		said += lines.Text()
	}
	if !strings.Contains(said, "gramophone") || !strings.Contains(said, "press Enter") {
		t.Fatalf("it said: %s", said)
	}
	ended := make(chan error, 1)
	go func() { ended <- window.Wait() }()
	select {
	case err := <-ended:
		t.Fatalf("the window closed by itself: %v", err)
	case <-time.After(time.Second):
	}
	_, err = io.WriteString(keys, "\r\n")
	must(t, err)
	if <-ended == nil {
		t.Error("it ended as if all were well")
	}
	within(t, "exit code", float64(window.ProcessState.ExitCode()), 1, 1)
}
