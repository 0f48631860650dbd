package sample

import (
	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
)

// setDrive lets each region push the bridge as hard as it sounds.
func (v *voice) setDrive(*configs.Preset, engine.Host) {
	for region := range v.drive {
		v.drive[region] = 1
	}
}
