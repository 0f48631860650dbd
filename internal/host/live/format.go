package live

import (
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/host/audio"
	"github.com/aliquot-piano/aliquot/voices"
)

func wholeBlocks(format audio.Info) bool {
	return format.Buffer%engine.BlockFrames == 0 && !format.Ragged
}

// prepare gets the engine ready for an output, and builds a new one only if it must. The caller holds work.
func (in *Instrument) prepare(format audio.Info) error {
	if format.Rate != in.host.Rate || wholeBlocks(format) != in.host.WholeBlocks {
		return in.rebuild(format)
	}
	in.follow(format)
	return nil
}

// rebuild replaces the engine and its voice. The caller holds work, and no callback is running.
func (in *Instrument) rebuild(format audio.Info) error {
	defer in.showProgress(-1)
	host := engine.Host{
		Rate: format.Rate, WholeBlocks: wholeBlocks(format), Offline: format.Offline,
		Notify: in.notices.notify, Progress: in.showProgress, TimeLeft: in.path.timeLeft,
	}
	preset := in.setup.Piano
	voice, err := voices.New(&preset, host)
	if err != nil {
		return err
	}
	built, err := engine.New(voice, preset.Engine, host)
	if err != nil {
		return err
	}
	if in.engine != nil {
		defer in.engine.Close()
		in.path.songs.Pause()
	}
	if in.path.recorder != nil && in.path.recorder.EndUnlessAt(host.Rate) {
		in.notices.notify("the recording has ended, since the sample rate has changed")
	}
	in.lock.Lock()
	defer in.lock.Unlock()
	if in.engine != nil {
		in.retired = in.stats()
	}
	in.engine, in.voice = built, voice
	in.host, in.format = host, format
	in.notices.changed()
	return nil
}

// follow takes the name, buffer and latency of an output that plays on. The caller holds work.
func (in *Instrument) follow(format audio.Info) {
	in.lock.Lock()
	defer in.lock.Unlock()
	if format.Name != in.format.Name || format.Buffer != in.format.Buffer {
		in.notices.changed()
	}
	in.format = format
	in.host.WholeBlocks = in.host.WholeBlocks && wholeBlocks(format)
}

// Latency is the frames by which the engine and its voice are late.
func (in *Instrument) Latency() int {
	in.lock.Lock()
	defer in.lock.Unlock()
	return in.latency(in.engine.Stats().VoiceLatencyFrames)
}

func (in *Instrument) latency(voiceFrames int) int {
	if in.host.WholeBlocks {
		return voiceFrames
	}
	return voiceFrames + engine.BlockFrames
}

// stats adds the counts of earlier engines to this one's. The caller holds lock.
func (in *Instrument) stats() engine.Stats {
	s := in.engine.Stats()
	s.NotesPlayed += in.retired.NotesPlayed
	s.NotesSkipped += in.retired.NotesSkipped
	s.LimitedBlocks += in.retired.LimitedBlocks
	s.Faults += in.retired.Faults
	s.Loudest = max(s.Loudest, in.retired.Loudest)
	for stage := range s.Spent {
		s.Spent[stage] += in.retired.Spent[stage]
	}
	return s
}
