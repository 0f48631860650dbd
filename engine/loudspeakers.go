package engine

import (
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/head"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// loudspeakerGain keeps the power of two channels, partly alike, that each ear hears both of.
const loudspeakerGain = 0.62

// loudspeakers place a voice that gives only left and right, such as a plug-in. On headphones they stand at the
// ends of the keyboard, and in mono both play a mix of the channels that does not cancel.
type loudspeakers struct {
	head    *head.Head
	downmix dsp.Downmix
	mix     simd.Panning
	feeds   *[2]simd.Row
	seconds float64 // of a block
}

func newLoudspeakers(rate float64) loudspeakers {
	return loudspeakers{head: head.New(2, rate), feeds: simd.New[[2]simd.Row](), seconds: BlockFrames / rate}
}

func (l *loudspeakers) process(rows *[2]simd.Row, listener Listener) {
	from, to := l.head.Fade(listener.Placed)
	if from == 0 && to == 0 {
		l.head.Bypass()
		return
	}
	wanted := midSide(loudspeakerGain, loudspeakerGain)
	if listener.Placed && listener.TopDegrees == 0 {
		var heard dsp.Covariance
		for t, left := range &rows[0] {
			heard.Add(left, rows[1][t])
		}
		gains := l.downmix.Follow(heard, l.seconds)
		wanted[0] = [2]float32{gains[0] / 2, gains[1] / 2}
		wanted[1] = wanted[0]
	}
	if l.mix.To == [3][2]float32{} {
		l.mix.To = wanted
	}
	l.mix.From = l.mix.To
	for side := range l.feeds {
		for i, gain := range wanted[side] {
			l.mix.To[side][i] += (gain - l.mix.To[side][i]) * float32(l.seconds/glideSeconds)
		}
	}
	*l.feeds = [2]simd.Row{}
	addMixed(l.feeds, rows, &l.mix)
	l.head.Hear(0, -listener.TopDegrees, &l.feeds[0])
	l.head.Hear(1, listener.TopDegrees, &l.feeds[1])
	simd.Blend(rows, l.head.Mix(), from, to)
}

func (l *loudspeakers) clear() {
	l.head.Clear()
	l.downmix = dsp.Downmix{}
	l.mix.To = [3][2]float32{}
}
