package sample_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/test/papers"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// pedalled returns what the pedal adds between a note's partials, and to its first level.
func pedalled(p pianotest.Piano, note int) (residualDB, levelDB float64) {
	return pedalledAt(p, note, 90)
}

func pedalledAt(p pianotest.Piano, note, velocity int) (residualDB, levelDB float64) {
	const at, end = 1, 2.3
	strike := score{}.On(at, note, velocity)
	without, with := p.Play(strike, end).Cut(at, end), p.Play(strike.Pedal(0, 127), end).Cut(at, end)
	rise := papers.ResidualRise(without, with, without.Pitch(note).Tuning)
	return stat.Mean(rise[:papers.LowBarks], nil), with.LevelDB(0, 0.1) - without.LevelDB(0, 0.1)
}

// hissing is a library of one C3, with white noise some dB under its peak.
func hissing(t *testing.T, underDB float64) string {
	dir, sound, random := t.TempDir(), pianotest.New(t, append([]string{"preset=grand"}, pianotest.Dry...)...).Note(48, 90, 1.5), rand.New(rand.NewPCG(1, 2))
	size := sound.Peak() * dsp.Gain(-underDB)
	for i := range sound.Left {
		sound.Left[i] += float32(size * random.NormFloat64())
		sound.Right[i] += float32(size * random.NormFloat64())
	}
	pianotest.Save(t, filepath.Join(dir, "a.wav"), sound)
	return pianotest.Write(t, dir, "a.sfz", "<region> sample=a.wav key=48 volume=12")
}

func TestPedalFollowsALibrarysLevelAndNoise(t *testing.T) {
	path := hissing(t, 50)
	usual, level := pedalled(open(t, path, "resonance.model=bank"), 48)
	within(t, "residual, dB", usual, 5, 10)
	within(t, "initial level, dB", level, -1, 1)
	quiet, _ := pedalled(open(t, path, "resonance.model=bank", "samples.gain_db=-20"), 48)
	within(t, "residual when turned down, dB", quiet, usual-1, usual+1)
	lowered, _ := pedalled(open(t, path, "resonance.model=bank", "resonance.level_db=-12"), 48)
	within(t, "residual with less resonance, dB", lowered, 0, usual-3)
	_, level = pedalled(open(t, hissing(t, 15), "resonance.model=bank"), 48)
	within(t, "initial level of a very noisy one, dB", level, -1, 1)
}

// fixedJolt is a voice whose hammers jolt the open strings by some gain, whatever its library needs.
type fixedJolt struct {
	engine.Voice
	db float64
}

func (v fixedJolt) Info() engine.VoiceInfo {
	info := v.Voice.Info()
	for key := range info.BlowDB {
		info.BlowDB[key] = v.db
	}
	return info
}

// The jolt is raised until velocity 90 has the paper's residual, so that figure is set, and proves nothing.
// This plays other velocities, and sets them against the same library with the jolt not raised, and with none.
func TestJoltFillsTheGapsAtVelocitiesThatItWasNotSetFor(t *testing.T) {
	settings := []string{"preset=grand", "voice=sample", "samples.path=" + hissing(t, 40), "room.level=0"}
	fixed := func(db float64) pianotest.Piano {
		p := pianotest.New(t, settings...)
		pianotest.Must(t, p.Change(fixedJolt{pianotest.New(t, settings...).Voice, db}, pianotest.Preset(t, settings...).Engine))
		return p
	}
	raised, usual, none := pianotest.New(t, settings...), fixed(0), fixed(-120)
	for _, velocity := range []int{60, 120} {
		residual := func(p pianotest.Piano) float64 {
			db, _ := pedalledAt(p, 48, velocity)
			return db
		}
		within(t, fmt.Sprint(velocity, ": residual with no jolt, dB"), residual(none), -1, 3)
		within(t, fmt.Sprint(velocity, ": what raising the jolt adds, dB"), residual(raised)-residual(usual), 2, 15)
	}
}

func TestPedalAddsFiveDBOnRecordedPianos(t *testing.T) {
	for _, name := range []string{"salamander", "cp80", "splendid", "upright-kw"} {
		t.Run(name, func(t *testing.T) {
			p := pianotest.New(t, "preset=grand", "voice=sample", "samples.path="+pianotest.Data(t, "pianos/"+name))
			for _, tone := range papers.PedalTones {
				residual, level := pedalled(p, tone.Note)
				within(t, fmt.Sprint(tone.Note, ": residual, dB"), residual, 5, 30)
				within(t, fmt.Sprint(tone.Note, ": initial level, dB"), level, -1, 1)
			}
		})
	}
}
