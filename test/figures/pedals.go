package main

import (
	"context"
	"fmt"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/measure/calibrate"
	"github.com/aliquot-piano/aliquot/internal/measure/figure"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/test/papers"
)

func fullPedal(path string) error {
	var charts []*figure.Chart
	for _, model := range []string{"bank", "strings"} {
		p := newPiano(configs.Default, "resonance.model="+model)
		rise := figure.Frequencies("Rise of the residual: "+model, "dB")
		levels := figure.New("C4: "+model, "s", "dBFS")
		for _, tone := range papers.PedalTones {
			m := papers.MeasurePedal(p, tone.Note, 90)
			name := piano.Name(tone.Note)
			if tone.Note%24 == 12 {
				rise.Line(name, figure.BarkCentres()[:22], m.ResidualDB)
			}
			with := m.With.Level(0.05)
			without := m.Without.Level(0.05)
			if tone.Note == 60 {
				levels.Line("no pedal", without.Seconds, without.DB).Line("full pedal", with.Seconds, with.DB)
			}
		}
		charts = append(charts, rise.Between(-2, 32), levels)
	}
	return figure.Save(path, 2, charts...)
}

func partPedal(path string) error {
	p := newPiano(configs.Default)
	params := must(configs.Load(configs.Default)).Engine.Params
	levels := figure.New("G3, let go at 1 s", "s", "dBFS")
	charts := []*figure.Chart{levels}
	for _, heightMM := range []float64{papers.Lifted, 0.1, 0.005} {
		name := fmt.Sprint(heightMM, " mm")
		sound := papers.PartPedal(p, papers.G3, 110, papers.PedalFor(params, heightMM))
		if heightMM == papers.Lifted {
			name = "lifted"
		}
		level := sound.Level(0.02)
		levels.Line(name, level.Seconds, level.DB)
		charts = append(charts, figure.Spectrogram("Damper: "+name, sound, 2500))
	}
	sweep := figure.New("Level 0.5 s after the release", "CC64", "dBFS")
	ratio := figure.New("Cut at 0.1 mm, against a lifted damper", "velocity", "dB")
	for _, note := range []int{36, papers.G3, 76} {
		var values, db []float64
		for value := 0; value < 128; value += 2 {
			values, db = append(values, float64(value)), append(db, papers.PartPedal(p, note, 100, value).LevelDB(1.5, 1.8))
		}
		sweep.Line(piano.Name(note), values, db)
	}
	sweep.Legend.Top = false
	var velocities, cuts []float64
	for velocity, pedal := 20, papers.PedalFor(params, 0.1); velocity < 128; velocity += 7 {
		level := func(pedal int) float64 { return papers.PartPedal(p, papers.G3, velocity, pedal).LevelDB(1.4, 1.8) }
		velocities, cuts = append(velocities, float64(velocity)), append(cuts, level(127)-level(pedal))
	}
	return figure.Save(path, 2, append(charts, sweep, ratio.Line("", velocities, cuts))...)
}

func beating(path string) error {
	chart := figure.New("The fifth partial of C2", "s", "dBFS")
	for _, beat := range [][2]float64{{0, 0}, {8, 1.5}, {5, 1}, {3, 0.5}} {
		p := newPiano("plain", "resonance.model=off", fmt.Sprintf("keys.C2.beat_db=[0,0,0,0,%g,0,0,0,0,0,0,0]", beat[0]), fmt.Sprint("keys.C2.beat_hz=", beat[1]))
		e := p.Note(36, 90, 4).Envelopes([]analysis.Band{analysis.Around(327, 65.4)}, 65.4, 0.02)[0]
		chart.Line(fmt.Sprintf("%g dB, %g Hz", beat[0], beat[1]), e.Seconds, e.DB)
	}
	return figure.Save(path, 1, chart)
}

func fittedBank(path string) error {
	bridge := papers.NewBridge(papers.StringHz(1500, 0, piano.Keys), 10, 1)
	fits, err := calibrate.Resonance(context.Background(), must(configs.Load("grand")),
		[]calibrate.Response{{Sound: bridge.Board}}, []calibrate.Response{{Name: "1,500 made-up modes", Sound: bridge.Register}}, func(float64) {})
	if err != nil {
		return err
	}
	return figure.Resonance(path, fits)
}
