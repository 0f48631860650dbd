//go:build cgo && linux

package release

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/native/bridge"
	"github.com/aliquot-piano/aliquot/midiio"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

const dawFrames = 512

// startEngine starts the plug-in's engine for a bounce, as the shell does. It returns the state that the engine would save.
func startEngine(t *testing.T, program, state, knobs string) (end *bridge.End, saved string) {
	end, err := bridge.Open()
	must(t, err)
	t.Cleanup(end.Close)
	cmd := exec.Command(program, bridge.ChildHandles)
	closeCopies, err := end.PassTo(cmd)
	defer closeCopies()
	must(t, err)
	input, err := cmd.StdinPipe()
	must(t, err)
	output, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	})
	for _, message := range [][2]string{{"state", state}, {"set", knobs}, {"start", fmt.Sprint(pianotest.Rate, dawFrames, true)}} {
		_, err := fmt.Fprintf(input, "%s %d\n%s", message[0], len(message[1]), message[1])
		must(t, err)
	}
	for reader := bufio.NewReader(output); ; {
		var kind string
		var length int
		_, err := fmt.Fscanf(reader, "%s %d\n", &kind, &length)
		must(t, err)
		body := make([]byte, length)
		_, err = io.ReadFull(reader, body)
		must(t, err)
		switch kind {
		case "message":
			t.Errorf("the engine says: %s", body)
		case "state":
			saved = string(body)
		case "ready":
			go func() { _, _ = io.Copy(io.Discard, reader) }()
			end.SetGone(false)
			return end, saved
		}
	}
}

func bounce(t *testing.T, end *bridge.End, song *midiio.Song) analysis.Sound {
	sound := analysis.Sound{Rate: pianotest.Rate}
	player := midiio.NewPlayer(song, pianotest.Rate)
	for sound.Seconds() < takeSeconds {
		pianotest.Eventually(t, end.Ready, "the engine")
		events := player.Next(make([]engine.Event, 0, 64), dawFrames)
		for i, e := range events {
			end.Events[i] = bridge.Event{Frame: uint32(e.Frame), Size: 3, Status: e.Status, Data1: e.Data1, Data2: e.Data2}
		}
		end.EventCount = uint32(len(events))
		end.Frames = dawFrames
		end.Flags = bridge.Offline | bridge.Rolling
		if !end.Ask(0, time.Minute) {
			t.Fatal("the engine does not answer")
		}
		sound.Left = append(sound.Left, end.Audio[0][:dawFrames]...)
		sound.Right = append(sound.Right, end.Audio[1][:dawFrames]...)
	}
	return sound
}

// The release's engine wrote the state, for its default piano with three knobs moved.
func TestSecondReleaseDAWStateSoundsAsItDid(t *testing.T) {
	pianotest.Long(t)
	const stateFile = secondRelease + "/daw-state.toml"
	program := filepath.Join(releasedPrograms, "aliquot-engine")
	if releasedPrograms == "" {
		program = filepath.Join(t.TempDir(), "aliquot-engine")
		out, err := exec.Command("go", "build", "-o", program, "../../cmd/aliquot-engine").CombinedOutput()
		if err != nil {
			t.Fatalf("%v:\n%s", err, out)
		}
	}
	pianotest.Home(t)
	if releasedPrograms != "" {
		knobs := fmt.Sprintf("0 %d\n1 %d\n2 %d\n", math.Float32bits(-3), math.Float32bits(0.75), math.Float32bits(0.25))
		_, saved := startEngine(t, program, "", knobs)
		must(t, os.WriteFile(stateFile, []byte(saved), 0o644))
	}
	state, err := os.ReadFile(stateFile)
	must(t, err)
	_, song := releasedTake(t)
	end, saved := startEngine(t, program, string(state), "")
	soundsAsReleased(t, "daw-state", bounce(t, end, song))

	// The project is saved by this version, and opened once more.
	end, _ = startEngine(t, program, saved, "")
	soundsAsReleased(t, "daw-state", bounce(t, end, song))
}
