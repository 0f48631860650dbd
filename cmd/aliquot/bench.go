package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/host/demo"
	"github.com/aliquot-piano/aliquot/internal/measure/bench"
)

type benchCommand struct {
	Files []string `arg:"" optional:"" name:"file.mid" help:"MIDI files to time; the demo and a heavy passage if left out."`
	Live  bool     `help:"Find the smallest safe buffer on your own device."`
	Audio string   `placeholder:"DEVICE|jack|null" help:"The output for --live."`
	JSON  bool     `help:"Print the figures as JSON."`

	soundFlags
}

type benchReport struct {
	Files []bench.Race      `json:"files"`
	Bank  []bench.BankSpeed `json:"bank"`
	// Idle is the share of a core that Process takes in silence.
	Idle float64 `json:"idle"`
	// Interpolation is the share of the multiply-add limit, by kernel.
	Interpolation map[string]float64 `json:"interpolation"`
}

func (c *benchCommand) Run(ctx context.Context) error {
	if c.Live {
		return c.runLive(ctx)
	}
	preset, err := c.load()
	if err != nil {
		return err
	}
	var result benchReport
	result.Files, err = c.race(ctx, preset)
	if err != nil {
		return err
	}
	result.Idle, err = bench.Idle(preset)
	if err != nil {
		return err
	}
	result.Bank = bench.Bank(preset)
	result.Interpolation = bench.Interpolation()
	if c.JSON {
		return printJSON(result)
	}
	result.print()
	return nil
}

func (c *benchCommand) race(ctx context.Context, preset *configs.Preset) (races []bench.Race, err error) {
	if len(c.Files) == 0 {
		dir, err := os.MkdirTemp("", "aliquot-bench")
		if err != nil {
			return nil, err
		}
		defer func() { _ = os.RemoveAll(dir) }()
		c.Files = []string{filepath.Join(dir, "demo.mid"), filepath.Join(dir, "heavy-88-keys.mid")}
		if err := errors.Join(bench.Save(demo.Song(), c.Files[0]), bench.Save(demo.Heavy(20), c.Files[1])); err != nil {
			return nil, err
		}
	}
	bar := newProgress("timing")
	defer bar.end()
	for i, file := range c.Files {
		bar.show(float64(i) / float64(len(c.Files)))
		race, err := bench.Render(ctx, file, preset, c.arguments())
		if err != nil {
			return nil, err
		}
		races = append(races, race)
	}
	return races, nil
}

func (r *benchReport) print() {
	fmt.Printf("%-32s %8s %8s %8s %12s\n", "Rendering at 48 kHz", "CPU", "of core", "memory", "FluidSynth")
	for _, f := range r.Files {
		peer := "  (needs fluidsynth and fluid-soundfont-gm)"
		if f.Ratio > 0 {
			peer = fmt.Sprintf(" %10.2f s", f.FluidSynth.CPUSeconds)
		}
		fmt.Printf("%-32s %6.2f s %7.1f%% %5.0f MB%s\n", text.Safe(f.File), f.Aliquot.CPUSeconds, 100*f.Aliquot.CPUSeconds/max(f.Seconds, 1), f.Aliquot.MemoryMB, peer)
		for _, way := range append([]bench.Result{f.Result}, f.Others...) {
			fmt.Printf("  %-16s", way.Way)
			if way.Ratio > 0 {
				fmt.Printf(" ratio %.2f (%.2f to %.2f)", way.Ratio, way.Spread[0], way.Spread[1])
			}
			if way.LoadP999 > 0 {
				fmt.Printf(" p99.9 %.1f%%", 100*way.LoadP999)
			}
			fmt.Println()
		}
	}
	fmt.Printf("p99.9 is of a buffer of 64 frames. In silence the engine takes %.3f%% of a core.\n", 100*r.Idle)
	for _, kernel := range slices.Sorted(maps.Keys(r.Interpolation)) {
		fmt.Printf("With %s, interpolation reaches %.0f%% of the multiply-add limit.\n", kernel, 100*r.Interpolation[kernel])
	}
	fmt.Printf("\n%-32s %8s %12s %22s\n", fmt.Sprintf("Bank of %d resonators", bench.BankSize), "of core", "against Go", "against full-rate Go")
	for _, b := range r.Bank {
		fmt.Printf("%-32s %7.2f%% %11.1fx %21.1fx\n", b.Kernel, 100*b.Core, b.TimesGo, b.TimesFullRateGo)
	}
}
