package stringing

import "github.com/aliquot-piano/aliquot/internal/dsp"

// A blow adds to what a string still holds. A hammer is light, and meets the lowest partials near
// a node, so its mass and spring alone hardly disturb them: by their phase they would then double
// or cancel the new tone. Real felt also rubs on each string, in both directions of its motion.
const (
	// feltShare is the old vibration, against the new, that slips past the felt. It bounds that swing.
	feltShare = 0.42
	// feltReach is the most that the felt takes, against the new vibration, so a soft blow spares a loud ring.
	feltReach = 1.3
)

// quickness is how much of that grip a repeat has, by its seconds since the strike before. It is
// a voicer's choice: a slow repeat lets the tone build under the pedal, as a pianist intends.
var quickness = dsp.Curve{{0.26, 1}, {0.45, 0}}

// Restruck is the share of a string's vibration that outlasts a new blow. Old is its amplitude against the blow's.
func Restruck(old, seconds float64) float64 {
	if old <= feltShare {
		return 1
	}
	return 1 - quickness.At(seconds)*(1-max(feltShare, old-feltReach)/old)
}
