package performance

import (
	"context"
	"math"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/measure/regulation"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

// stageFrames are the ages that part the stages of a note, each of which is compared as a whole.
var stageFrames = [...]int{1, 5, 10, 20, 40, 70, 110}

const stages = len(stageFrames) - 1

// byPartial has a value for each stage and each of a key's equalizers. The lowest of those have one partial each.
type byPartial [stages][stringing.Equalizers]float64

// solo is a key played alone, at the velocity that it usually has in the music.
type solo struct {
	velocity int
	// frames start probeLeadFrames before the strike.
	frames regulation.Spectrogram
	// equalizers has the one that sets each band, or -1 between the partials.
	equalizers [regulation.Bands]int
}

// solos has nil for a key that was not played.
type solos [piano.Keys]*solo

func playSolos(ctx context.Context, preset *configs.Preset, velocities *[piano.Keys]int) (*solos, error) {
	p, err := newDryPiano(preset)
	if err != nil {
		return nil, err
	}
	defer p.Close()
	all := new(solos)
	for key, velocity := range velocities {
		if velocity == 0 || ctx.Err() != nil {
			continue
		}
		frames := regulation.NewSpectrogram(p.strike(key, velocity, float64(stageFrames[stages]+3)*step))
		all[key] = &solo{velocity: velocity, frames: frames[:probeLeadFrames+stageFrames[stages]]}
		_, tuning := preset.Piano.Voiced(key)
		for band := range regulation.Bands {
			all[key].equalizers[band] = equalizerAt(tuning, piano.Hz(float64(regulation.LowestNote+band)))
		}
	}
	return all, ctx.Err()
}

// equalizerAt is the equalizer of the partial that a band at some frequency hears, or -1.
func equalizerAt(tuning piano.Tuning, bandHz float64) int {
	const semitone, blurHz = 0.06, 20
	number := max(math.Round(tuning.PartialAt(bandHz)), 1)
	hz := tuning.PartialHz(number)
	if math.Abs(hz-bandHz) > semitone*bandHz+blurHz {
		return -1
	}
	index := min(int(number)-1, stringing.VoicedPartials)
	for ; index >= stringing.VoicedPartials && index < stringing.Equalizers-1; index++ {
		centre, width := stringing.Equalizer(tuning, index)
		if centre == 0 || hz < centre+width/2 {
			break
		}
	}
	return index
}

// eachCell visits the cells of a key's partials up to some age, in frames.
func (s *solo) eachCell(frames int, visit func(stage, equalizer, age, band int)) {
	for stage := range stages {
		for age := stageFrames[stage]; age < min(stageFrames[stage+1], frames); age++ {
			for band, equalizer := range &s.equalizers {
				if equalizer >= 0 {
					visit(stage, equalizer, age, band)
				}
			}
		}
	}
}

// levelsDB is the level of each partial at each stage.
func (s *solo) levelsDB() (levels byPartial) {
	s.eachCell(math.MaxInt, func(stage, equalizer, age, band int) {
		levels[stage][equalizer] += float64(s.frames[probeLeadFrames+age][band])
	})
	for stage := range levels {
		for i, power := range &levels[stage] {
			levels[stage][i] = dsp.PowerDB(power + 1e-20)
		}
	}
	return levels
}

// mix adds up the solos as a piece has them. It is rough, but tells whose each cell is.
func (all *solos) mix(notes []note, frames int) regulation.Spectrogram {
	const faint = 1e-5
	total := make(regulation.Spectrogram, frames)
	for i := range notes {
		n, s := &notes[i], all[notes[i].key]
		first := n.frame() - probeLeadFrames
		for frame := max(first, 0); frame < min(first+int(ringSeconds/step), frames); frame++ {
			age := min(frame-first, len(s.frames)-1)
			gain := float32(n.gain(s.velocity, float64(frame)*step) * dsp.QuickGain(-2*freeDBPerSecond*step*float64(frame-first-age)))
			if gain < faint {
				break
			}
			for band, power := range &s.frames[age] {
				total[frame][band] += gain * power
			}
		}
	}
	return total
}

func (n *note) frame() int { return int(math.Round(n.on / step)) }

// partialError is by how much one partial of one note is louder in the recording, at one stage.
type partialError struct {
	note             int
	stage, equalizer int
	db               float64
	// trust, from 0 to 1, is low where other notes or noise cover the partial, or it is heard only briefly.
	trust float64
}

// eachPartialError compares every free string of a piece with its rendering.
func (h *hearing) eachPartialError(all *solos, visit func(partialError)) {
	// No partial is known from fewer than enoughFrames, or above usableShare of the sample rate.
	const enoughFrames, usableShare, leastTrust = 4, 0.45, 0.04
	total, made := h.room.Place(all.mix(h.notes, len(h.dry)), 0), h.room.Place(h.dry, 0)
	var placed [piano.Keys]regulation.Spectrogram
	for key, s := range all {
		if s != nil {
			placed[key] = h.room.Place(s.frames, 0)
		}
	}
	bands := bandOf(usableShare * h.Sound.Rate)
	for i := range h.notes {
		n, s := &h.notes[i], all[h.notes[i].key]
		gain := float32(n.gain(s.velocity, n.on))
		frames := int(min((n.freeSeconds()+damperLagSeconds)/step, (n.again-n.on)/step-1, float64(len(made)-n.frame())))
		var sums [stages][stringing.Equalizers]struct{ recorded, made, floor, own, share float32 }
		s.eachCell(frames, func(stage, equalizer, age, band int) {
			if band > bands {
				return
			}
			frame, own := n.frame()+age, gain*placed[n.key][probeLeadFrames+age][band]
			share := min(own/(total[frame][band]+1e-30), 1)
			sum := &sums[stage][equalizer]
			sum.recorded += share * h.recorded[frame][band]
			sum.made += share * made[frame][band] * h.equaliser[band]
			sum.floor += share * h.floor[frame][band]
			sum.own += own
			sum.share += share * own
		})
		for stage := range sums {
			length := min(float64(frames-stageFrames[stage])/enoughFrames, 1)
			for equalizer, sum := range &sums[stage] {
				louder := max(sum.recorded, sum.made)
				share := float64(sum.share / sum.own * louder / (louder + sum.floor))
				trust := length * share * share
				if trust > leastTrust {
					visit(partialError{i, stage, equalizer, dsp.PowerDB(float64((sum.recorded + sum.floor) / (sum.made + sum.floor))), trust})
				}
			}
		}
	}
}

// bandOf is the band of a spectrogram that is nearest to a frequency. It may lie beyond those that there are.
func bandOf(hz float64) int {
	return int(math.Round(dsp.Cents(hz/piano.Hz(regulation.LowestNote)) / 100))
}
