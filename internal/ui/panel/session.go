package panel

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/host/audio"
	"github.com/aliquot-piano/aliquot/internal/host/live"
	"github.com/aliquot-piano/aliquot/internal/host/practice"
	"github.com/aliquot-piano/aliquot/internal/host/takes"
	"github.com/aliquot-piano/aliquot/midiio"
)

const largestSong = 4 << 20

type setup struct {
	live.Overview
	Presets  []string       `json:"presets"`
	Voices   []string       `json:"voices"`
	Takes    []takes.Take   `json:"takes"`
	Practice practice.State `json:"practice"`
}

func (p *Panel) setup(*http.Request) (setup, error) {
	songs, _ := p.session.Practice()
	return setup{p.session.Overview(), configs.Names(), p.session.Piano.Voices(), takes.List(), songs}, nil
}

type deviceLists struct {
	Audio    []string `json:"audio"`
	MIDI     []string `json:"midi"`
	JACKMIDI []string `json:"jack_midi"`
}

// devices leaves a list empty whose system is not there.
func devices(*http.Request) (deviceLists, error) {
	lists := deviceLists{[]string{}, []string{}, []string{}}
	outputs, _ := audio.Devices()
	for _, device := range outputs {
		lists.Audio = append(lists.Audio, device.Name)
	}
	ports, _ := midiio.Ports()
	jackPorts, _ := midiio.JACKPorts()
	lists.MIDI = append(lists.MIDI, ports...)
	lists.JACKMIDI = append(lists.JACKMIDI, jackPorts...)
	return lists, nil
}

type deviceRequest struct {
	Audio  *string `json:"audio"`
	Buffer *int    `json:"buffer"`
	MIDI   *string `json:"midi"`
}

func (p *Panel) useDevices(r deviceRequest) (err error) {
	now := p.session.Overview()
	if r.Audio != nil || r.Buffer != nil {
		err = p.session.Devices.UseAudio(*cmp.Or(r.Audio, &now.Audio), *cmp.Or(r.Buffer, &now.Buffer))
	}
	if r.MIDI != nil {
		err = errors.Join(err, p.session.Devices.UseMIDI(*r.MIDI))
	}
	return err
}

type learnRequest struct {
	Name       string `json:"name"`
	Controller int    `json:"controller"`
	Pedal      bool   `json:"pedal"`
}

func (p *Panel) learn(r learnRequest) error {
	p.session.Learner.LearnPedal(r.Pedal)
	if r.Controller != 0 {
		return p.session.Learner.Bind(fmt.Sprint(r.Controller), r.Name)
	}
	return p.session.Learner.Learn(r.Name)
}

// message is a status byte and two data bytes.
type message [3]byte

func (m message) check() error {
	if m[0] < 0x80 || m[0] >= 0xF0 || m[1] > 127 || m[2] > 127 {
		return fmt.Errorf("%v is not a MIDI channel message", m)
	}
	return nil
}

func (p *Panel) send(messages []message) error {
	for _, m := range messages {
		if err := m.check(); err != nil {
			return err
		}
	}
	keys := p.session.NewSource()
	for _, m := range messages {
		keys.Send(m[0], m[1], m[2])
	}
	return nil
}

func (p *Panel) play(w http.ResponseWriter, r *http.Request) {
	data, err := io.ReadAll(http.MaxBytesReader(w, r.Body, largestSong))
	var song *midiio.Song
	if err == nil {
		song, err = midiio.Parse(data)
	}
	if err == nil {
		p.session.Play(song)
	}
	answer(w, done{}, err)
}
