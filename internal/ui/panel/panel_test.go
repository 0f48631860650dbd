package panel

import (
	"encoding/json"
	"io"
	"math"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/files/folders"
	"github.com/aliquot-piano/aliquot/internal/host/audio"
	"github.com/aliquot-piano/aliquot/internal/host/live"
	"github.com/aliquot-piano/aliquot/internal/host/prefs"
	"github.com/aliquot-piano/aliquot/internal/host/takes"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

var must, within, eventually = pianotest.Must, pianotest.Within, pianotest.Eventually

const bufferFrames = 960

func start(t *testing.T, set ...string) *Panel {
	pianotest.Home(t)
	settings, err := prefs.Load()
	must(t, err)
	session, err := live.Start(live.Options{
		Preset: pianotest.Preset(t, set...), Settings: settings, Audio: audio.Request{Device: "null", Buffer: bufferFrames}, MIDI: "none", Takes: true, Notify: func(string) {},
	})
	must(t, err)
	listener, err := Listen("127.0.0.1:0")
	must(t, err)
	p := Serve(listener, session, "")
	t.Cleanup(func() {
		p.Close()
		must(t, session.Close())
	})
	return p
}

func (p *Panel) ask(t *testing.T, route, body string) (int, string) {
	method, path, _ := strings.Cut(route, " /")
	request, err := http.NewRequest(method, p.Link+path, strings.NewReader(body))
	must(t, err)
	response, err := http.DefaultClient.Do(request)
	must(t, err)
	text, err := io.ReadAll(response.Body)
	must(t, err)
	must(t, response.Body.Close())
	return response.StatusCode, string(text)
}

func TestGuardChecksHostOriginAndToken(t *testing.T) {
	local, open := guard{}, guard{token: "secret", hostname: "Piano"}
	for _, c := range []struct {
		guard              guard
		url, header, value string
		code               int
	}{
		{local, "http://127.0.0.1:8088/api/status", "Origin", "http://127.0.0.1:8088", 200}, {local, "http://localhost:8088/", "Accept", "", 200},
		{local, "http://[::1]:8088/", "Accept", "", 200}, {local, "http://other.example:8088/", "Accept", "", 403},
		{local, "http://127.0.0.1:8088/api/stop", "Origin", "http://other.example", 403}, {local, "http://127.0.0.1:8088/api/stop", "Origin", "null", 403},
		{local, "http://127.0.0.1:8088/api/stop", "Origin", "http://127.0.0.1:9", 403}, {local, "http://127.0.0.1:8088/metrics", "Sec-Fetch-Site", "cross-site", 403},
		{open, "http://127.0.0.1:8088/metrics", "Accept", "", 401}, {open, "http://piano.local:8088/?token=wrong", "Accept", "", 401},
		{open, "http://piano.local:8088/?token=secret", "Accept", "", 200}, {open, "http://piano:8088/", "Cookie", cookieName + "=secret", 200},
		{open, "http://piano:8088/metrics", "Authorization", "Bearer secret", 200}, {open, "http://other.example/?token=secret", "Accept", "", 403},
	} {
		request, response := httptest.NewRequest("GET", c.url, nil), httptest.NewRecorder()
		request.Header.Set(c.header, c.value)
		if c.guard.protect(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})).ServeHTTP(response, request); response.Code != c.code {
			t.Errorf("%+v gets %d", c, response.Code)
		}
	}
}

func TestAPIKeepsToItsFoldersAndNamesWhatIsWrong(t *testing.T) {
	p := start(t)
	outside, _ := json.Marshal(pianotest.Write(t, t.TempDir(), "a.scl", "x\n1\n2/1\n"))
	inside, _ := json.Marshal(pianotest.Write(t, folders.Settings(), "scales/b.scl", "x\n1\n100.0\n"))
	for _, c := range []struct {
		route, body string
		code        int
		says        string
	}{
		{"POST /api/params", `{"room.level": 0.3, "tuning.root": "D"}`, 200, "{}"}, {"GET /api/params?key=A0", "", 200, `"keys.A0.cents"`},
		{"POST /api/params", `{"room.level": 7}`, 400, "from 0 to 1"}, {"POST /api/params", `{"room.levl": 0}`, 400, "did you mean"},
		{"POST /api/params", `{"tuning.scala": ` + string(outside) + `}`, 400, "only the files in"}, {"POST /api/params", `{"tuning.scala": ` + string(inside) + `}`, 200, "{}"},
		{"POST /api/params", `{"tuning.scala": "b.scl"}`, 200, "{}"}, {"GET /api/play", "", 404, `"error"`},
		{"POST /api/preset", `{"name": ` + string(outside) + `}`, 400, "there is no preset"}, {"POST /api/presets", `{"name": "../up"}`, 400, "cannot start with a dot"},
		{"POST /api/presets", `{"name": "Grand"}`, 400, "built in"}, {"POST /api/presets", `{"name": "Für mich"}`, 200, "{}"},
		{"POST /api/presets", `{"name": "Für mich"}`, 409, "already"}, {"POST /api/presets", `{"name": "Für mich", "overwrite": true}`, 200, "{}"},
		{"GET /api/takes/..%2Fsettings.toml", "", 404, "no such take"}, {"POST /api/play", "la la", 400, "not a MIDI file"},
		{"POST /api/play", strings.Repeat("x", largestSong+1), 413, "4 MB"}, {"POST /api/midi", "[[1,2,3]]", 400, "not a MIDI"},
		{"POST /api/learn", `{"name": "room.level", "controller": 64}`, 400, "cannot be learned"}, {"POST /api/devices", `{"audio": "kazoo"}`, 400, "no audio device"},
		{"POST /api/devices", `{"buffer": 256}`, 200, "{}"}, {"GET /api/status", "", 200, `"buffer":256`}, {"GET /metrics", "", 200, "\naliquot_audio_up 1\n"},
	} {
		if code, text := p.ask(t, c.route, c.body); code != c.code || !strings.Contains(text, c.says) {
			t.Errorf("%s %.60s: %d %.200s", c.route, c.body, code, text)
		}
	}
}

func TestTakeCanBeDownloadedAndPlayed(t *testing.T) {
	p := start(t)
	p.ask(t, "POST /api/midi", "[[144,60,90],[128,60,64]]")
	var take string
	eventually(t, func() bool {
		if all := takes.List(); len(all) == 1 {
			_, take = p.ask(t, "GET /api/takes/"+all[0].Name, "")
		}
		return strings.Contains(take, "\x90\x3c\x5a")
	}, "the take")
	p.ask(t, "POST /api/play", take)
	eventually(t, func() bool { return p.session.Status().Piano.NotesPlayed == 2 }, "its note")
}

func TestInjectedLoadAppearsAtItsSize(t *testing.T) {
	pianotest.Long(t)
	slow := registerSlowVoice()
	p := start(t, "voice=slow")
	socket, _, err := websocket.Dial(t.Context(), p.Link+"api/live", nil)
	must(t, err)
	defer func() { _ = socket.CloseNow() }()
	shows := func(what string, is func(f *frame) bool) {
		eventually(t, func() bool {
			var f frame
			must(t, wsjson.Read(t.Context(), socket, &f))
			return is(&f)
		}, "%s", what)
	}
	var own []float64 // the silent piano's load, which passes 1% under the race detector
	shows("a load of its own", func(f *frame) bool {
		own = append(own, f.Recent.Mean)
		return len(own) == 9
	})
	slow.extra.Store(int64(6 * time.Millisecond)) // of a buffer of 20
	shows("30% more", func(f *frame) bool { return math.Abs(f.Recent.Mean-analysis.Median(own)-0.3) < 0.005 })
	slow.extra.Store(int64(24 * time.Millisecond))
	shows("late callbacks of 120%", func(f *frame) bool {
		return f.Recent.Worst > 1.18 && f.Recent.Worst < 1.24 && f.LateCallbacks > 0 && f.OurXruns > 0 && f.Thrift > 0
	})
	slow.extra.Store(0)
	shows("the work taken back", func(f *frame) bool { return f.Thrift == 0 })
}

func TestStalledBrowserIsDroppedAndItsKeyLetGo(t *testing.T) {
	pianotest.Long(t)
	p := start(t)
	socket, _, err := websocket.Dial(t.Context(), p.Link+"api/live", nil)
	must(t, err)
	defer func() { _ = socket.CloseNow() }()
	must(t, wsjson.Write(t.Context(), socket, message{0x90, 60, 90}))
	eventually(t, func() bool { return p.session.Status().Piano.Down[60-21] }, "the key")
	eventually(t, func() bool { return !p.session.Status().Piano.Down[60-21] }, "its release")
	within(t, "seconds played meanwhile", p.session.Status().Seconds, 3, 60)
}
