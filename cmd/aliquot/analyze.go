package main

import (
	"fmt"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/measure/figure"
	"github.com/aliquot-piano/aliquot/samples"
)

type analyzeCommand struct {
	Input    string `arg:"" name:"tone.wav" help:"One piano note, as WAV, FLAC, Ogg, AIFF or MP3."`
	Partials int    `default:"16" help:"How many partials to measure, from 1 to 100."`
	Plot     string `placeholder:"OUT.png" help:"Draw the measurements."`
	JSON     bool   `help:"Print them as JSON."`
}

// readSound reads the start of a sound file.
func readSound(path string, seconds float64) (sound analysis.Sound, err error) {
	file, err := samples.Open(path)
	if err != nil {
		return sound, err
	}
	sound.Rate = float64(file.Rate)
	sound.Left, sound.Right, err = file.Read(seconds)
	return sound, err
}

func (c *analyzeCommand) Run() error {
	if c.Partials < 1 || c.Partials > 100 {
		return fmt.Errorf("--partials %d is out of range; choose from 1 to 100", c.Partials)
	}
	if err := figure.CheckName(c.Plot); err != nil {
		return err
	}
	sound, err := readSound(c.Input, 30)
	if err != nil {
		return err
	}
	tone, err := sound.Measure(0, c.Partials)
	if err != nil {
		return fmt.Errorf("%s: %w", c.Input, err)
	}
	if c.Plot != "" {
		if err := figure.Tone(c.Plot, sound, tone); err != nil {
			return err
		}
	}
	if c.JSON {
		return printJSON(tone)
	}
	printTone(tone)
	return nil
}

func printTone(t *analysis.Tone) {
	fmt.Printf("%s %+.1f cents   f0 %.2f Hz   B %.3g   T60 %.1f s\n\n", t.Note, t.Cents, t.F0, t.Inharmonicity, t.T60)
	fmt.Println("partial        Hz    dBFS   T60 s   prompt dB/s   after dB/s   knee s   beat Hz   beat dB")
	for _, p := range t.Partials {
		fmt.Printf("%7d %9.2f %7.1f %7.1f %13.1f %12.1f %8.2f %9.2f %9.1f\n",
			p.Number, p.Hz, p.LevelDB, p.T60, p.PromptDBPerSecond, p.AfterDBPerSecond, p.KneeSeconds, p.BeatHz, p.DepthDB)
	}
	fmt.Println("\nBark              Hz   residual dBFS")
	for i, db := range t.ResidualDB {
		fmt.Printf("%4d  %5.0f to %5.0f %15.1f\n", i+1, analysis.BarkEdges[i], analysis.BarkEdges[i+1], db)
	}
}
