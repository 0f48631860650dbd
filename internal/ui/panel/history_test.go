package panel

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/files/folders"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func TestHistoryRoutesActAndExplain(t *testing.T) {
	p := start(t)
	const shown = "GET /api/setup"
	for _, c := range []struct {
		route, body string
		code        int
		says        string
	}{
		{"POST /api/undo", "{}", 400, "nothing to undo"}, {shown, "", 200, `"edited":false,"undo":"","redo":"","compare":"A"`},
		{"POST /api/params", `{"room.level": 0.3}`, 200, "{}"}, {shown, "", 200, `"edited":true,"undo":"set room.level"`},
		{"POST /api/revert", "{}", 200, "{}"}, {shown, "", 200, `"edited":false,"undo":"revert"`},
		{"POST /api/undo", "", 200, "{}"}, {shown, "", 200, `"edited":true,"undo":"set room.level","redo":"revert"`}, {"POST /api/redo", "{}", 200, "{}"},
		{"POST /api/compare", `{"slot": "B"}`, 200, "{}"}, {"POST /api/compare", `{"copy": true}`, 200, "{}"}, {shown, "", 200, `"undo":"copy to A","redo":"","compare":"B"`},
		{"POST /api/compare", `{"slot": "C"}`, 400, "choose A or B"}, {"POST /api/presets", `{"name": "<b>Op. 9</b>"}`, 200, "{}"},
		{"POST /api/presets/rename", `{"name": "<b>Op. 9</b>", "to": "../up"}`, 400, "cannot start"},
		{"POST /api/presets/rename", `{"name": "<b>Op. 9</b>", "to": "Dad’s piano"}`, 200, "{}"}, {shown, "", 200, `"preset":"Dad’s piano"`},
		{"POST /api/presets/delete", `{"name": "../settings"}`, 400, "you have no preset"}, {"POST /api/presets/delete", `{"name": "concert"}`, 400, "built in"},
		{"POST /api/presets/delete", `{"name": "Dad’s piano"}`, 200, "{}"}, {shown, "", 200, `"preset":"concert"`},
		{"POST /api/undo", "{}", 200, "{}"}, {shown, "", 200, `"preset":"Dad’s piano"`},
		{"POST /api/practice", `{"beats": 2.5}`, 400, `"the beats to a bar must be a whole number, and not 2.5"`},
		{"POST /api/practice", `{"tempo": "fast"}`, 400, `"tempo must be a number"`}, {"POST /api/practice", `{"bets": 2}`, 400, `"this route takes no \"bets\""`},
		{"POST /api/params", `{"tuning.pitch_hz": "442 dB"}`, 400, "not a number"}, {"POST /api/params", `{"tuning.pitch_hz": "500 Hz"}`, 400, "500 is out of range"},
	} {
		edition := p.session.Edition()
		code, text := p.ask(t, c.route, c.body)
		if code != c.code || !strings.Contains(text, c.says) {
			t.Errorf("%s %s: %d %.300s", c.route, c.body, code, text)
		}
		if code == 200 && c.route != shown && p.session.Edition() == edition {
			t.Errorf("%s %s has left the edition", c.route, c.body)
		}
	}
	for _, route := range []string{"undo", "redo", "revert", "compare", "presets/rename", "presets/delete"} {
		request, response := httptest.NewRequest(http.MethodPost, p.Link+"api/"+route, strings.NewReader("{}")), httptest.NewRecorder()
		request.Header.Set("Origin", "http://other.example")
		p.server.Handler.ServeHTTP(response, request)
		if response.Code != http.StatusForbidden {
			t.Errorf("%s answers another site with %d", route, response.Code)
		}
	}
}

func (p *Panel) param(t *testing.T, name string) param {
	_, text := p.ask(t, "GET /api/params", "")
	var list []param
	must(t, json.Unmarshal([]byte(text), &list))
	return list[slices.IndexFunc(list, func(item param) bool { return item.Name == name })]
}

func TestParamsAreReadAsTypedAndSayWhoseAndWhyIdle(t *testing.T) {
	p := start(t)
	for _, c := range [][3]string{
		{"tuning.pitch_hz", "442 Hz", "442"}, {"tuning.pitch_hz", "442,5", "442.5"}, {"tuning.pitch_hz", " 415,3hz", "415.3"},
		{"output.gain_db", "−3 dB", "-3"}, {"midi.transpose", "+1 semitone", "1"}, {"room.level", "1e-1", "0.1"}, {"room.seconds", "2 s", "2"},
	} {
		code, text := p.ask(t, "POST /api/params", `{"`+c[0]+`": "`+c[1]+`"}`)
		got, _ := new(p.session.Piano.Preset()).Get(c[0])
		if code != 200 || got != c[2] {
			t.Errorf("%q gives %s: %s", c[1], got, text)
		}
	}
	held := p.param(t, "tuning.pitch_hz")
	p.ask(t, "POST /api/params", `{"tuning.pitch_hz": null}`)
	freed := p.param(t, "tuning.pitch_hz")
	if !held.Held || held.PresetValue != "440" || held.Owner != "player" || freed.Held || freed.Value != "440" {
		t.Errorf("the pitch was %+v, and then %+v", held, freed)
	}
	pianotest.Write(t, folders.Settings(), "scales/b.scl", "x\n1\n100.0\n")
	before := p.param(t, "tuning.temperament").Inactive
	p.ask(t, "POST /api/params", `{"tuning.scala": "b.scl"}`)
	if before != "" || !strings.Contains(p.param(t, "tuning.temperament").Inactive, "Scala") {
		t.Error("the temperament does not give way to a scale")
	}
	library := pianotest.Preset(t, "voice=sample")
	if inactive(p.param(t, "voicing.hardness").Param, library) != "A sample library has no hammers to voice" || inactive(p.param(t, "keys.C4.trim_db").Param, library) != "" {
		t.Error("a library's parameters are misjudged")
	}
}
