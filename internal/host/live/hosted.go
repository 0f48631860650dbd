package live

import "github.com/aliquot-piano/aliquot/internal/host/audio"

// Hosted is a session with no devices, in a plug-in. Its caller sets the pace and the priority, and program changes choose nothing.
type Hosted struct {
	*Session
	callback *callback
}

// StartHosted builds a piano for calls of Process in some format. The options that name devices and recordings are not used.
func StartHosted(options Options, format audio.Info) (*Hosted, error) {
	h := &Hosted{Session: newSession(options)}
	if err := h.Restart(format); err != nil {
		return nil, err
	}
	h.run(options, func() *callback { return h.callback })
	return h, nil
}

// Restart replaces the piano with one that has never been played. It is called between two calls of Process.
func (h *Hosted) Restart(format audio.Info) error {
	h.Piano.work.Lock()
	defer h.Piano.work.Unlock()
	if err := h.Piano.rebuild(format); err != nil {
		return err
	}
	h.callback = newCallback(h.path, h.Piano.engine, format)
	h.callback.discardQueued()
	return nil
}

// Process is the callback. It fills a block that starts at some frame, and plays the messages that are stamped with
// frames of that block. Late says that the block before it was missed.
func (h *Hosted) Process(left, right []float32, frame uint32, late bool) {
	// A cycle plays the messages of the one before it, so the clock is put a block ahead.
	h.callback.process(left, right, frame+uint32(len(left)), true, late)
}
