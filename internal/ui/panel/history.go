package panel

import (
	"errors"
	"net/http"
)

// action is a route that takes nothing, so any body will do.
func action(do func() error) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { answer(w, done{}, do()) }
}

type compareRequest struct {
	Slot string `json:"slot"`
	Copy bool   `json:"copy"`
}

func (p *Panel) compare(r compareRequest) error {
	if !r.Copy {
		return p.session.Piano.Compare(r.Slot)
	}
	if r.Slot != "" {
		return errors.New("either choose a slot or copy, and not both")
	}
	p.session.Piano.CopyToOther()
	return nil
}

type renameRequest struct {
	Name string `json:"name"`
	To   string `json:"to"`
}

func (p *Panel) rename(r renameRequest) error { return p.session.Piano.Rename(r.Name, r.To) }

func (p *Panel) delete(r presetRequest) error { return p.session.Piano.Delete(r.Name) }
