package midi

import "math"

const (
	// halfStep is the depth of a three-step pedal's middle, and halfStepSlack how far a pedal's range may move it.
	halfStep, halfStepSlack = 63.5, 1
	// A pedal that has been anywhere else counts as continuous, until it has made steppedMoves among the three steps.
	steppedMoves = 8

	// An older Disklavier sends its pedals as switches on the channels below depthChannel, and their depths on that, which is channel 3.
	depthChannel = 2
	// A depth that moved up to copySeconds before a switch did, or at any time since, is that switch's.
	copySeconds = 1
	// For playerSeconds after a note, channel 3's pedals are those of a player of its own.
	playerSeconds = 30
)

// IsHalfStep reports whether a depth could be the middle of a three-step pedal. Only the value before it can tell.
func IsHalfStep(depth float64) bool { return math.Abs(depth-halfStep) <= halfStepSlack }

// travel is what one pedal's moves have shown of its kind.
type travel struct {
	depth  float64
	moved  moment
	graded bool // It has been between its ends, so it is no switch.
	doubt  int  // It must make this many more moves to count as a three-step pedal.
	half   bool // It is a three-step pedal, at its middle.
}

func (t *travel) move(depth float64, now moment) {
	if t.moved != 0 && depth == t.depth {
		return
	}
	atEnd := depth == 0 || depth == 127
	fromEnd := t.moved != 0 && (t.depth == 0 || t.depth == 127)
	if atEnd || IsHalfStep(depth) {
		t.doubt = max(t.doubt-1, 0)
	} else {
		t.doubt = steppedMoves
	}
	t.half = IsHalfStep(depth) && fromEnd && t.doubt == 0
	t.graded = t.graded || !atEnd
	t.depth = depth
	t.moved = now
}

// isCopy reports whether a channel's pedal is only the on/off copy of one whose depth comes on channel 3.
func (m *Merger) isCopy(channel byte, own, depth *travel) bool {
	return channel < depthChannel && !own.graded && depth.graded && m.hasPedals(depthChannel) &&
		float64(own.moved-depth.moved) < copySeconds*m.rate && !m.within(playerSeconds, m.pedals.each[depthChannel].played)
}
