package program

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/aliquot-piano/aliquot/midiio"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func TestSoundReturnsWhenJACKDoes(t *testing.T) {
	h := newHome(t)
	server := h.jackd(48000, 256, "-S")
	p := h.playOnJACK()
	wantPitch(t, h.outsider(score{}.On(0.1, 57, 100), 48000, 0.7).Sound, 0.15, 0.7, 57)
	must(t, server.Process.Kill())
	_ = server.Wait()
	p.says("audio is lost")
	h.jackd(44100, 512, "-S")
	p.says("audio is back: JACK system at 44100 Hz with 512 frames")
	h.awaitPiano()
	wantPitch(t, h.outsider(score{}.On(0.1, 64, 100), 44100, 0.7).Sound, 0.15, 0.7, 64)
	h.start("jack_bufsize", "1024").finish()
	p.says("with 1024 frames")
	h.awaitPiano()
	wantPitch(t, h.outsider(score{}.On(0.1, 72, 100), 44100, 0.7).Sound, 0.15, 0.7, 72)
	within(t, "notes", p.interrupt().figures()["notes_played"], 3, 3)
}

func TestFloodLeavesNothingStuck(t *testing.T) {
	h, rng := newHome(t), rand.New(rand.NewPCG(1, 1))
	h.jackd(48000, 128, "-S")
	p := h.playOnJACK()
	var flood score
	for at := 0.1; at < 3; at += 3.0 / 50000 {
		note, channel := 21+rng.IntN(68), byte(rng.IntN(16))
		flood = append(flood, midiio.Timed{Seconds: at, Status: 0x90 | channel, Data1: byte(note), Data2: byte(1 + rng.IntN(127))},
			midiio.Timed{Seconds: at + 0.01, Status: 0x80 | channel, Data1: byte(note)}, midiio.Timed{Seconds: at, Status: 0xB0, Data1: 64, Data2: byte(rng.IntN(128))})
	}
	sound := h.outsider(flood.Send(0, 0xB9, 0, 121).Pedal(3.1, 0), 48000, 8).Sound // the bank makes channel 10 a piano too
	figures := p.interrupt().figures()
	within(t, "notes", figures["notes_played"], float64(len(flood)/3), float64(len(flood)/3))
	within(t, "keys down or sounding", figures["keys_down"]+figures["sounding_keys"], 0, 0)
	within(t, "dB left", sound.LevelDB(7.5, 8)-sound.LevelDB(1, 3), -400, -40)
}

func (h *home) takes() (songs []*midiio.Song) {
	paths, _ := filepath.Glob(h.path("data/aliquot/takes/*.mid"))
	for _, path := range paths {
		song, err := midiio.ReadFile(path)
		must(h.t, err)
		songs = append(songs, song)
	}
	return songs
}

func TestTakeAndRecordingSurviveAKill(t *testing.T) {
	h := newHome(t)
	h.jackd(48000, 256, "-S")
	p := h.playOnJACK("--record", "live.wav")
	h.outsider(score{}.On(0.1, 57, 100).Off(0.6, 57).On(1.1, 64, 100), 48000, 3)
	must(t, p.Process.Kill())
	_ = p.Wait()
	sound := h.sound("live.wav").FromOnset()
	wantPitch(t, sound, 1.05, 1.5, 64)
	takes := h.takes()
	if len(takes) != 1 || takes[0].NotesRead != 2 || takes[0].Damage != "" {
		t.Fatalf("the takes are %+v", takes)
	}

	p = h.playOnJACK("--no-takes")
	h.outsider(score{}.On(0.1, 57, 100), 48000, 0.5)
	p.interrupt()
	within(t, "takes", float64(len(h.takes())), 1, 1)
}

func TestFullDiskStopsTheRecordingAndNotTheSound(t *testing.T) {
	h := newHome(t)
	p := h.start("sh", "-c", fmt.Sprintf("ulimit -f 400; exec %s play --audio null --midi none --demo --record live.wav --duration 4s --json", program))
	p.says("the recording has stopped, and the sound goes on")
	if p.Wait() == nil {
		t.Error("a recording that was cut short is no failure")
	}
	within(t, "seconds played", p.figures()["seconds"], 2, 5)
	within(t, "seconds kept", h.sound("live.wav").Seconds(), 0.3, 1.5)
}

func TestPedalIsLearnedFromOnePressAndThenObeyed(t *testing.T) {
	h := newHome(t)
	h.jackd(48000, 256, "-S")
	p := h.start(program, "calibrate", "pedal", "--midi", "jack")
	p.says("Press the sustain pedal")
	h.outsiderOn("system:capture_1", "system:capture_2", score{}.Pedal(0.1, 0).Pedal(0.3, 127), 48000, 0.4)
	p.finish().says("127 at rest and 0 on the floor")
	h.playOnJACK()
	sound := h.outsider(score{}.Pedal(0, 0).On(0.1, 57, 100).Off(0.3, 57), 48000, 1.3).Sound
	within(t, "left under the pedal, dB", sound.LevelDB(1, 1.3)-sound.LevelDB(0.1, 0.4), -20, 0)
}

func TestMistypedSettingNamesItsLine(t *testing.T) {
	h := newHome(t)
	pianotest.Write(t, h.dir, "config/aliquot/settings.toml", "\ufeffformat = 1\r\nbufer = 64\r\n")
	p := h.start(program, "--audio", "null")
	if p.says(`settings.toml: line 2: there is no setting "bufer"; did you mean "buffer"?`); p.Wait() == nil {
		t.Error("it went on")
	}
}

func TestRefusedPriorityIsExplained(t *testing.T) {
	h := newHome(t)
	limited := func(args ...string) *process {
		return h.start(need(t, "prlimit"), append([]string{"--rtprio=0", need(t, "setpriv"), "--bounding-set=-sys_nice", "--"}, args...)...)
	}
	if os.Getuid() != 0 {
		t.Skip("only root can take its own right to priority away")
	}
	h.jackd(48000, 256, "-S")
	p := limited(program, "--audio", "jack", "--midi", "none")
	p.says("@audio - rtprio 95")
	time.Sleep(time.Second)
	within(t, "times said", float64(strings.Count(p.interrupt().stderr.String(), "rtprio")), 1, 1)
}
