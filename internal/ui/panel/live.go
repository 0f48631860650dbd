package panel

import (
	"context"
	"math"
	"net/http"
	"sync"
	"time"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/host/live"
	"github.com/aliquot-piano/aliquot/internal/host/meters"
)

const (
	frameTime = 66 * time.Millisecond
	// A browser that takes patience over a frame or a ping is dropped, and its keys are let go.
	patience    = 5 * time.Second
	mostViewers = 16
	// The spectrum has a band for each semitone from A0.
	spectrumBands = 112
)

// status is the meters, as the API gives them. Lists have an item for each key from A0.
type status struct {
	live.Timing
	Device      string     `json:"device"`
	Rate        int        `json:"rate"`
	Buffer      int        `json:"buffer"`
	Away        bool       `json:"away"`
	Playing     bool       `json:"playing"`
	Position    float64    `json:"position"`
	Loading     float64    `json:"loading"`
	Edition     int        `json:"edition"`
	Thrift      int        `json:"thrift"`
	NotesPlayed uint64     `json:"notes_played"`
	PeakDBFS    [2]float64 `json:"peak_dbfs"`
	Sustain     int        `json:"sustain"`
	Zone        string     `json:"zone"`
	Sostenuto   bool       `json:"sostenuto"`
	Soft        int        `json:"soft"`

	Down        [engine.Keys]bool `json:"down"`
	Sounding    [engine.Keys]bool `json:"sounding"`
	LiftPercent [engine.Keys]int  `json:"lift_percent"`
	SympathyDB  [engine.Keys]int  `json:"sympathy_db"`
}

func level(amplitude float32) float64 {
	return math.Round(10*max(dsp.DB(float64(amplitude)), -120)) / 10
}

func (p *Panel) statusOf(s *live.Status) status {
	piano := &s.Piano
	out := status{
		Timing: s.Timing, Device: s.Audio.Name, Rate: s.Audio.Rate, Buffer: s.Audio.Buffer, Away: s.Away, Playing: s.Playing, Loading: s.Loading,
		Edition: s.Edition, Thrift: piano.Thrift, NotesPlayed: piano.NotesPlayed, PeakDBFS: [2]float64{level(piano.Peak[0]), level(piano.Peak[1])},
		Sustain: piano.Sustain, Zone: piano.PedalZone(), Sostenuto: piano.Sostenuto, Soft: piano.Soft, Down: piano.Down, Sounding: piano.Sounding,
	}
	_, out.Position = p.session.Practice()
	for key := range engine.Keys {
		out.LiftPercent[key] = int(100*piano.DamperLift[key] + 0.5)
		out.SympathyDB[key] = int(level(piano.Sympathy[key]))
	}
	return out
}

type frame struct {
	status
	Recent     live.Recent        `json:"recent"`
	SpectrumDB [spectrumBands]int `json:"spectrum_db"`
}

// analyzer takes each stretch of sound's spectrum once, for all viewers.
type analyzer struct {
	lock     sync.Mutex
	sound    [meters.ScopeFrames]float32
	analyzer analysis.Analyzer
	db       [spectrumBands]int
}

func (a *analyzer) hear(session *live.Session, rate int) [spectrumBands]int {
	a.lock.Lock()
	defer a.lock.Unlock()
	if session.Scope().Read(&a.sound) {
		whole := analysis.Sound{Rate: float64(rate), Left: a.sound[:], Right: a.sound[:]}
		spectrum := a.analyzer.Of(whole)
		for band := range a.db {
			a.db[band] = int(max(spectrum.BandDB(27.5*dsp.Ratio(100*float64(band)-50), 27.5*dsp.Ratio(100*float64(band)+50)), -120))
		}
	}
	return a.db
}

// live sends frames over a WebSocket, and plays the MIDI messages that come back.
func (p *Panel) live(w http.ResponseWriter, r *http.Request) {
	select {
	case p.viewers <- struct{}{}:
		defer func() { <-p.viewers }()
	default:
		refuse(w, http.StatusServiceUnavailable, "too many panels are open")
		return
	}
	socket, err := websocket.Accept(w, r, nil)
	if err != nil {
		return
	}
	defer func() { _ = socket.CloseNow() }()
	ctx, stop := context.WithCancel(r.Context())
	defer stop()
	socket.SetReadLimit(256)
	go func() {
		defer stop()
		keys := p.session.NewSource()
		defer keys.Release()
		for m := (message{}); wsjson.Read(ctx, socket, &m) == nil && m.check() == nil; {
			keys.Send(m[0], m[1], m[2])
		}
	}()
	go func() {
		defer stop()
		for briefly(ctx, socket.Ping) == nil {
			time.Sleep(time.Second)
		}
	}()
	for earlier := p.session.Status(); err == nil; {
		time.Sleep(frameTime)
		now := p.session.Status()
		f := frame{p.statusOf(now), now.Since(earlier), p.analyzer.hear(p.session, now.Audio.Rate)}
		earlier = now
		err = briefly(ctx, func(ctx context.Context) error { return wsjson.Write(ctx, socket, &f) })
	}
}

func briefly(ctx context.Context, do func(context.Context) error) error {
	ctx, stop := context.WithTimeout(ctx, patience)
	defer stop()
	return do(ctx)
}
