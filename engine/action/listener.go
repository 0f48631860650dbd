package action

import "github.com/aliquot-piano/aliquot/internal/piano"

// Listener is how the piano is heard. The zero value is a pair of loudspeakers.
type Listener struct {
	// Placed says that each key is to be one source, which reaches the ears from its direction.
	Placed bool
	// TopDegrees is how far to the right the top key lies. The lowest lies as far to the left. In mono it is 0.
	TopDegrees float64
}

// Degrees is the direction of a key, to the right of straight ahead.
func (l Listener) Degrees(key float64) float64 { return l.TopDegrees * (2*key/(piano.Keys-1) - 1) }

// RegionDegrees is the direction of the middle key of a region of the bridge.
func (l Listener) RegionDegrees(region int) float64 {
	const keys = piano.Keys / piano.Regions
	return l.Degrees(float64(region*keys + keys/2))
}
