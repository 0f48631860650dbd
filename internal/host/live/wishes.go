package live

import (
	"context"
	"fmt"
	"os"
	"time"
)

// wishes are the changes that MIDI has asked for. They are granted as fast as they can be built,
// and only the latest of each counts.
type wishes struct {
	preset string
	values map[string]string
	made   chan struct{}
}

func (w *wishes) init() { w.values, w.made = map[string]string{}, make(chan struct{}, 1) }

func (r *Session) wish(make func(w *wishes)) {
	r.with(func() { make(&r.wishes) })
	select {
	case r.wishes.made <- struct{}{}:
	default:
	}
}

// grant carries out wishes, and follows edits to the preset's file.
func (r *Session) grant(ctx context.Context) {
	ticker := time.NewTicker(2 * watchTime)
	defer ticker.Stop()
	for {
		var preset string
		var settings []string
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			preset = r.edited()
		case <-r.wishes.made:
			r.with(func() {
				for name, value := range r.wishes.values {
					settings = append(settings, name+"="+value)
				}
				preset, r.wishes.preset, r.wishes.values = r.wishes.preset, "", map[string]string{}
			})
		}
		if preset != "" {
			if err := r.Load(preset); err != nil {
				r.notify(fmt.Sprintf("%v; %s plays on", err, r.Preset().Name))
			} else {
				r.notify("preset " + r.Preset().Name)
			}
		}
		if len(settings) > 0 {
			if err := r.Set(settings...); err != nil {
				r.notify(err.Error())
			}
		}
	}
}

// edited returns, once for each edit, the file of the preset that is playing.
func (r *Session) edited() string {
	r.work.Lock()
	defer r.work.Unlock()
	written := writtenAt(r.preset.File)
	if written.IsZero() || written.Equal(r.written) {
		return ""
	}
	r.with(func() { r.written = written })
	return r.preset.File
}

func writtenAt(path string) time.Time {
	if file, err := os.Stat(path); err == nil {
		return file.ModTime()
	}
	return time.Time{}
}
