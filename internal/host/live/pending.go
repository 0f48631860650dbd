package live

import (
	"context"
	"fmt"
	"maps"
	"sync"
	"time"
)

// pendingChanges are those that MIDI has asked for. They are applied as fast as they can be, and only the latest of each counts.
type pendingChanges struct {
	piano   *Instrument
	notices *notices
	added   chan struct{}

	lock   sync.Mutex
	preset string
	values map[string]string
}

func newPendingChanges(piano *Instrument, notices *notices) *pendingChanges {
	return &pendingChanges{piano: piano, notices: notices, added: make(chan struct{}, 1), values: map[string]string{}}
}

func (p *pendingChanges) choose(preset string) {
	p.lock.Lock()
	defer p.lock.Unlock()
	p.preset = preset
	p.wake()
}

// set adds values, by their parameters' names, that are applied together.
func (p *pendingChanges) set(values map[string]string) {
	p.lock.Lock()
	defer p.lock.Unlock()
	maps.Copy(p.values, values)
	p.wake()
}

func (p *pendingChanges) wake() {
	select {
	case p.added <- struct{}{}:
	default:
	}
}

func (p *pendingChanges) take() (preset string, settings []string) {
	p.lock.Lock()
	defer p.lock.Unlock()
	for name, value := range p.values {
		settings = append(settings, name+"="+value)
	}
	clear(p.values)
	preset = p.preset
	p.preset = ""
	return preset, settings
}

// run applies the changes, and follows edits to the preset's file.
func (p *pendingChanges) run(ctx context.Context) {
	ticker := time.NewTicker(2 * watchTime)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			p.apply(p.piano.editedFile(), nil)
		case <-p.added:
			p.apply(p.take())
		}
	}
}

func (p *pendingChanges) apply(preset string, settings []string) {
	if preset != "" {
		if err := p.piano.Load(preset); err != nil {
			p.notices.notify(fmt.Sprintf("%v; %s plays on", err, p.piano.Preset().Name))
		} else {
			p.notices.notify("preset " + p.piano.Preset().Name)
		}
	}
	if len(settings) > 0 {
		if err := p.piano.Set(settings...); err != nil {
			p.notices.notify(err.Error())
		}
	}
}
