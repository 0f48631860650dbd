package panel

import (
	"sync/atomic"
	"time"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/voices"
)

// slowVoice is silent, and makes each buffer take some extra time.
type slowVoice struct {
	extra  atomic.Int64 // It holds a time.Duration.
	blocks int
}

func registerSlowVoice() *slowVoice {
	v := &slowVoice{}
	voices.Register("slow", func(*configs.Preset, engine.Host) (engine.Voice, error) { return v, nil })
	return v
}

func (*slowVoice) Info() engine.VoiceInfo { return engine.VoiceInfo{} }
func (*slowVoice) Clear()                 {}

func (v *slowVoice) Render(*engine.Gesture, *engine.Bus) bool {
	v.blocks++
	if v.blocks%(bufferFrames/engine.BlockFrames) == 0 {
		began := time.Now()
		for time.Since(began) < time.Duration(v.extra.Load()) {
		}
	}
	return false
}
