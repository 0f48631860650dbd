package bench

import (
	"slices"
	"time"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/host/offline"
	"github.com/aliquot-piano/aliquot/midiio"
)

const smallBuffer = 64

// deadline is the 99.9th percentile of the time of Process on a song, against that of a small buffer.
func deadline(preset *configs.Preset, song *midiio.Song, kernel simd.Kernel) (float64, error) {
	defer simd.Use(simd.Use(kernel))
	piano, err := offline.New(preset, rate, nil)
	if err != nil {
		return 0, err
	}
	defer piano.Close()
	var times []time.Duration
	var left, right [smallBuffer]float32
	for player, room := midiio.NewPlayer(song, rate), make([]engine.Event, 0, 4096); !player.Done(); {
		events := player.Next(room, smallBuffer)
		start := time.Now()
		piano.Process(events, left[:], right[:])
		times = append(times, time.Since(start))
	}
	slices.Sort(times)
	return times[len(times)*999/1000].Seconds() * rate / smallBuffer, nil
}

// Idle is the share of a core that Process takes in silence.
func Idle(preset *configs.Preset) (float64, error) {
	piano, err := offline.New(preset, rate, nil)
	if err != nil {
		return 0, err
	}
	defer piano.Close()
	var left, right [smallBuffer]float32
	return fastest(3000, func() { piano.Process(nil, left[:], right[:]) }) * rate / smallBuffer, nil
}
