package bench

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/midiio"
)

// SoundFont is where Debian keeps FluidR3.
const SoundFont = "/usr/share/sounds/sf2/FluidR3_GM.sf2"

const runs = 5

// Race is one MIDI file, rendered by both programs. FluidSynth is zero where it is not installed.
type Race struct {
	File       string  `json:"file"`
	Seconds    float64 `json:"seconds"`
	Aliquot    Used    `json:"aliquot"`
	FluidSynth Used    `json:"fluidsynth"`
	Result
	// Others are the same with narrower kernels, and with FluidSynth's own SoundFont.
	Others []Result `json:"others"`
}

// Result is one way of playing a file, against FluidSynth.
type Result struct {
	Way string `json:"way"`
	// Ratio is that of the two programs' best CPU times, and Spread the lowest and highest ratio in any one round.
	Ratio  float64    `json:"ratio"`
	Spread [2]float64 `json:"spread"`
	// LoadP999 is the 99.9th percentile of Process on 64 frames, against their time. It is 0 for the SoundFont.
	LoadP999 float64 `json:"load_p999"`
}

// runner is one command, and what each of its runs has used.
type runner struct {
	way     string
	kernel  simd.Kernel
	command []string
	seconds []float64
	best    Used
}

func (r *runner) run(ctx context.Context) error {
	command := exec.CommandContext(ctx, r.command[0], r.command[1:]...)
	command.Env = append(os.Environ(), simd.EnvName+"="+r.kernel.String())
	if output, err := command.CombinedOutput(); err != nil {
		return errors.Join(ctx.Err(), fmt.Errorf("%s failed: %w: %s", filepath.Base(r.command[0]), err, bytes.TrimSpace(output)))
	}
	used := usedBy(command.ProcessState)
	r.seconds = append(r.seconds, used.CPUSeconds)
	r.best = Used{slices.Min(r.seconds), max(r.best.MemoryMB, used.MemoryMB)}
	return nil
}

func (r *runner) against(peer *runner) Result {
	if len(peer.seconds) == 0 {
		return Result{Way: r.way}
	}
	ratios := floats.DivTo(make([]float64, runs), r.seconds, peer.seconds)
	return Result{Way: r.way, Ratio: r.best.CPUSeconds / peer.best.CPUSeconds, Spread: [2]float64{slices.Min(ratios), slices.Max(ratios)}}
}

// Render times whole processes on a file: this program with the flags that give a preset, and FluidSynth with its defaults.
// They take turns, so that a busy spell of the machine slows all alike.
func Render(ctx context.Context, path string, preset *configs.Preset, flags []string) (Race, error) {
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
	wav := filepath.Join(dir, "out.wav")
	active, _ := simd.Active()
	render := []string{self, "render", path, "-o", wav}
	ours := []*runner{{way: active.String(), kernel: active, command: slices.Concat(render, flags)}}
	if active == simd.AVX512 {
		ours = append(ours, &runner{way: simd.AVX2.String(), kernel: simd.AVX2, command: ours[0].command})
	}
	modelled := len(ours)
	peer := &runner{command: []string{"fluidsynth", "-ni", "-r", "48000", "-F", wav, SoundFont, path}}
	all := ours
	if _, err := exec.LookPath(peer.command[0]); err == nil && exists(SoundFont) {
		kernel := ours[modelled-1].kernel
		ours = append(ours, &runner{way: "samples, " + kernel.String(), kernel: kernel, command: slices.Concat(render, []string{"--samples", SoundFont})})
		all = slices.Concat(ours, []*runner{peer})
	}
	for _, r := range slices.Repeat(all, runs) {
		if err := r.run(ctx); err != nil {
			return Race{}, err
		}
	}
	results := make([]Result, len(ours))
	for i, r := range ours {
		results[i] = r.against(peer)
		if i < modelled && err == nil {
			results[i].LoadP999, err = deadline(preset, song, r.kernel)
		}
	}
	return Race{filepath.Base(path), song.Seconds, ours[0].best, peer.best, results[0], results[1:]}, err
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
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
