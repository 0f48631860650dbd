package bench

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/aliquot-piano/aliquot/midiio"
)

// SoundFont is where Debian keeps FluidR3.
const SoundFont = "/usr/share/sounds/sf2/FluidR3_GM.sf2"

const runs = 3

// Race is one MIDI file, rendered by both programs. FluidSynth is zero where it is not installed.
type Race struct {
	File       string  `json:"file"`
	Seconds    float64 `json:"seconds"`
	Aliquot    Used    `json:"aliquot"`
	FluidSynth Used    `json:"fluidsynth"`
	Ratio      float64 `json:"ratio"`
	// LoadP999 is the 99.9th percentile of Process on 64 frames, against their time.
	LoadP999 float64 `json:"load_p999"`
}

// Render times whole processes on a file: this program with some flags, and FluidSynth with its
// defaults. Each is the best of three runs.
func Render(ctx context.Context, path string, flags []string) (Race, error) {
	song, err := midiio.ReadFile(path)
	if err != nil {
		return Race{}, err
	}
	self, selfErr := os.Executable()
	path, pathErr := filepath.Abs(path)
	dir, err := os.MkdirTemp("", "aliquot-bench")
	if err = errors.Join(err, selfErr, pathErr); err != nil {
		return Race{}, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	race, wav := Race{File: filepath.Base(path), Seconds: song.Seconds}, filepath.Join(dir, "out.wav")
	if race.Aliquot, err = best(ctx, self, append([]string{"render", path, "-o", wav}, flags...)...); err != nil {
		return race, err
	}
	peer, err := exec.LookPath("fluidsynth")
	if _, fontErr := os.Stat(SoundFont); err != nil || fontErr != nil {
		return race, nil
	}
	if race.FluidSynth, err = best(ctx, peer, "-ni", "-r", "48000", "-F", wav, SoundFont, path); err == nil {
		race.Ratio = race.Aliquot.CPUSeconds / race.FluidSynth.CPUSeconds
	}
	return race, err
}

func best(ctx context.Context, program string, args ...string) (least Used, err error) {
	for run := range runs {
		command := exec.CommandContext(ctx, program, args...)
		if output, err := command.CombinedOutput(); err != nil {
			return least, errors.Join(ctx.Err(), fmt.Errorf("%s failed: %w: %s", filepath.Base(program), err, bytes.TrimSpace(output)))
		}
		used := usedBy(command.ProcessState)
		if run == 0 || used.CPUSeconds < least.CPUSeconds {
			least.CPUSeconds = used.CPUSeconds
		}
		least.MemoryMB = max(least.MemoryMB, used.MemoryMB)
	}
	return least, nil
}

// Save writes a song as a MIDI file.
func Save(song *midiio.Song, path string) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	writer := midiio.NewWriter(file, "")
	for _, event := range song.Events {
		writer.Add(event)
	}
	return errors.Join(writer.Flush(), file.Close())
}
