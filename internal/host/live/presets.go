package live

import (
	"os"
	"time"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/voices"
)

// Load changes to a preset, by name or file. On an error the piano is as it was.
func (in *Instrument) Load(name string) error {
	preset, err := configs.Load(name)
	if err != nil {
		return err
	}
	written := writtenAt(preset.File)
	in.work.Lock()
	defer in.work.Unlock()
	next, err := in.setup.Choose(preset)
	if err != nil {
		return err
	}
	if err := in.commit(change{words: "choose " + preset.Name}, next); err != nil {
		return err
	}
	in.written = written
	return nil
}

// Snapshot is Preset with the state of a hosted plug-in, so that a new voice can be built as this one is.
func (in *Instrument) Snapshot() configs.Preset {
	in.work.Lock()
	defer in.work.Unlock()
	return in.snapshot()
}

func (in *Instrument) snapshot() configs.Preset {
	preset := in.setup.Piano
	if adjustable, ok := in.voice.(voices.Adjustable); ok {
		adjustable.Keep(&preset)
	}
	return preset
}

// editedFile returns the file of the preset that is playing, once for each edit to it.
func (in *Instrument) editedFile() string {
	in.work.Lock()
	defer in.work.Unlock()
	written := writtenAt(in.setup.Piano.File)
	if written.IsZero() || written.Equal(in.written) {
		return ""
	}
	in.written = written
	return in.setup.Piano.File
}

func writtenAt(path string) time.Time {
	file, err := os.Stat(path)
	if err != nil {
		return time.Time{}
	}
	return file.ModTime()
}
