package samples

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/opcode"
	"github.com/aliquot-piano/aliquot/samples/internal/sfztext"
)

// mostMods is how many modulations may act on one value.
const mostMods = 64

var envelopes = map[string]opcode.Target{"ampeg_": opcode.AmpEnvelope, "fileg_": opcode.FilterEnvelope, "pitcheg_": opcode.PitchEnvelope}

// bases are the opcodes that set a value, and tracks those that move one by velocity or chance.
var bases, tracks = func() (map[string]opcode.Target, map[string]track) {
	bases := map[string]opcode.Target{
		"volume": opcode.Volume, "gain": opcode.Volume,
		"group_volume": opcode.GroupVolume, "master_volume": opcode.MasterVolume, "global_volume": opcode.GlobalVolume,
		"amplitude": opcode.Amplitude, "group_amplitude": opcode.GroupAmplitude,
		"master_amplitude": opcode.MasterAmplitude, "global_amplitude": opcode.GlobalAmplitude,
		"amp_veltrack": opcode.VelocityTrack, "amp_keytrack": opcode.KeyTrack, "amp_keycenter": opcode.KeyTrackCenter, "rt_decay": opcode.ReleaseDecay,
		"pan": opcode.Pan, "pan_keytrack": opcode.PanTrack, "pan_keycenter": opcode.PanTrackCenter, "width": opcode.Width, "position": opcode.Position,
		"tune": opcode.Tune, "pitch": opcode.Tune, "group_tune": opcode.GroupTune, "transpose": opcode.Transpose, "pitch_keytrack": opcode.PitchTrack,
		"offset": opcode.Offset, "delay": opcode.Delay, "fileg_depth": opcode.FilterDepth, "pitcheg_depth": opcode.PitchDepth,
	}
	tracks := map[string]track{
		"amp_random": {opcode.Volume, opcode.RandomControl}, "pitch_random": {opcode.Tune, opcode.RandomControl},
		"offset_random": {opcode.Offset, opcode.RandomControl},
		"delay_random":  {opcode.Delay, opcode.RandomControl}, "fil_random": {opcode.Filter + opcode.CutoffCents, opcode.RandomControl},
		"pitch_veltrack": {opcode.Tune, opcode.VelocityControl}, "pan_veltrack": {opcode.Pan, opcode.VelocityControl},
		"fileg_vel2depth": {opcode.FilterDepth, opcode.VelocityControl}, "pitcheg_vel2depth": {opcode.PitchDepth, opcode.VelocityControl},
	}
	for stage, name := range []string{"delay", "start", "attack", "hold", "decay", "sustain", "release"} {
		for prefix, envelope := range envelopes {
			bases[prefix+name], tracks[prefix+"vel2"+name] = envelope+opcode.Target(stage), track{envelope + opcode.Target(stage), opcode.VelocityControl}
		}
	}
	for i, n := range []string{"", "2"} {
		f := opcode.Filter + opcode.Target(i)*opcode.FilterParts
		bases["cutoff"+n], bases["resonance"+n] = f+opcode.CutoffHz, f+opcode.Resonance
		bases["fil"+n+"_keytrack"], bases["fil"+n+"_keycenter"] = f+opcode.CutoffTrack, f+opcode.CutoffTrackCenter
		tracks["fil"+n+"_veltrack"] = track{f + opcode.CutoffCents, opcode.VelocityControl}
	}
	for i := range 3 * opcode.Equalizers {
		eq := fmt.Sprintf("eq%d_", 1+i/3)
		part := []string{"freq", "bw", "gain"}[i%3]
		bases[eq+part], tracks[eq+"vel2"+part] = opcode.Equalizer+opcode.Target(i), track{opcode.Equalizer + opcode.Target(i), opcode.VelocityControl}
	}
	return bases, tracks
}()

type track struct {
	target  opcode.Target
	control int
}

var words = map[string][]string{
	"trigger": {"attack", "first", "legato", "release", "release_key"}, "loop_mode": {"no_loop", "one_shot", "loop_continuous", "loop_sustain"},
	"off_mode": {"fast", "normal", "time"}, "note_selfmask": {"on", "off"}, "xf_cccurve": {"power", "gain"}, "xf_keycurve": {"power", "gain"},
	"xf_velcurve": {"power", "gain"}, "fil_type": filterTypes, "fil2_type": filterTypes,
}

var filterTypes = []string{"lpf_1p", "hpf_1p", "lpf_2p", "hpf_2p", "bpf_2p", "brf_2p", "lpf_4p", "hpf_4p", "lpf_6p", "hpf_6p", "lpf_2p_sv", "hpf_2p_sv"}

var aliases = strings.NewReplacer("loopmode", "loop_mode", "loopstart", "loop_start", "loopend", "loop_end", "offby", "off_by", "filtype", "fil_type",
	"polyphony_group", "group", "start_locc", "on_locc", "start_hicc", "on_hicc", "chanaft", "cc129", "polyaft", "cc130")

func (s *sfz) opcode(item sfztext.Item) {
	name := aliases.Replace(item.Name)
	r := &s.regions[s.level]
	word, _, _ := strings.Cut(strings.ToLower(strings.Join(strings.Fields(item.Value), " ")), " ")
	stem := strings.TrimRight(name, "0123456789")
	index, err := strconv.Atoi(name[len(stem):])
	if err != nil || index >= opcode.Controls {
		stem = ""
	}
	number, err := strconv.ParseFloat(word, 64)
	if note, ok := piano.Parse(word); ok {
		number = float64(note)
		err = nil
	}
	playing := s.header == "" || slices.Contains(levels, s.header)
	switch {
	case stem == "label_cc":
		s.Labels[index] = fmt.Sprintf("%.60s", strings.TrimSpace(item.Value))
	case name == "sw_label" && playing:
		s.labels[s.level] = fmt.Sprintf("%.60s", strings.Trim(item.Value, `"`))
	case strings.Contains(name, "label") || strings.HasPrefix(name, "hint_") || name == "image": // these make no sound
	case !playing && s.header != "<control>" && s.header != "<curve>":
		s.ignore(s.header)
	case name == "default_path":
		s.defaultPath = strings.Trim(item.Value, `"`)
	case name == "sample" && playing:
		r.Source = item.Place()
		r.path = ""
		if !strings.HasPrefix(item.Value, "*") {
			r.path = s.finder.find(s.dir, s.defaultPath+strings.Trim(item.Value, `"`))
		} else if word != "*silence" {
			s.ignore("sample=" + word)
		}
	case name == "polyphony" && playing && strings.HasPrefix(word, "legato_"):
		s.limit(r, 1)
		if word != "legato_last" {
			s.ignore(name + "=" + word)
		}
	case name == "lochan" && word == "1", name == "hichan" && word == "16": // every channel, as it is
	case words[name] != nil && playing:
		if slices.Contains(words[name], word) {
			r.setWord(name, word)
		} else {
			s.ignore(name + "=" + word)
		}
	case err != nil || math.IsNaN(number):
		probe := newRegion()
		if word != "" && (&sfz{Library: &Library{}}).setNumber(&probe, name, stem, index, 0) {
			s.reportProblem(fmt.Sprintf("%s: %s=%.20s is not a number, and is ignored", item.Place(), item.Name, word))
		} else {
			s.ignore(item.Name)
		}
	case (!playing || s.header == "") && s.setOther(name, stem, index, dsp.Clamp(number, -1e9, 1e9)):
	case !playing || !s.setNumber(r, name, stem, index, dsp.Clamp(number, -1e9, 1e9)):
		s.ignore(item.Name)
	}
}

// setOther takes the opcodes of <control> and <curve>.
func (s *sfz) setOther(name, stem string, index int, x float64) bool {
	switch {
	case stem == "set_cc":
		s.Controls[index] = dsp.Clamp(x, 0, 127)
	case stem == "set_hdcc" || stem == "set_realcc":
		s.Controls[index] = dsp.Clamp(127*x, 0, 127)
	case name == "note_offset":
		s.noteShift += int(x)
	case name == "octave_offset":
		s.noteShift += 12 * int(x)
	case name == "curve_index" && x < ownCurves:
		s.curveIndex = int(x)
	case stem == "v" && index < 128 && s.header == "<curve>":
		s.curvePoints[index] = x
	default:
		return false
	}
	return true
}

func (r *Region) setWord(name, word string) {
	switch name {
	case "trigger":
		r.Trigger = word
	case "loop_mode":
		r.Loop = word
	case "off_mode":
		r.OffMode = word
	case "note_selfmask":
		r.SelfMask = word == "on"
	case "fil_type":
		r.FilterTypes[0] = word
	case "fil2_type":
		r.FilterTypes[1] = word
	default:
		r.LinearFades[slices.Index([]string{"xf_cccurve", "xf_keycurve", "xf_velcurve"}, name)] = word == "gain"
	}
}

func (s *sfz) setNumber(r *Region, name, stem string, index int, x float64) bool {
	if strings.HasSuffix(name, "key") || strings.HasSuffix(name, "keycenter") || strings.HasPrefix(name, "sw_") {
		x += float64(s.noteShift)
	}
	ends := map[string]*float64{
		"lokey": &r.Keys.Low, "hikey": &r.Keys.High, "lovel": &r.Velocities.Low, "hivel": &r.Velocities.High, "lorand": &r.Random.Low, "hirand": &r.Random.High,
		"sustain_lo": &r.SustainFrom,
	}
	counts := map[string]*int{
		"pitch_keycenter": &r.Center, "seq_length": &r.Turns, "seq_position": &r.Turn, "group": &r.Group, "off_by": &r.OffBy, "note_polyphony": &r.NotePolyphony,
	}
	target, isBase := bases[name]
	tracked, isTrack := tracks[name]
	switch {
	case isBase:
		r.Values[target].Base = x
	case isTrack:
		r.mod(tracked.target, tracked.control).Depth = x
	case ends[name] != nil:
		*ends[name] = x
	case counts[name] != nil:
		*counts[name] = int(x)
	case name == "key":
		r.Keys = opcode.Range{Low: x, High: x}
		r.Center = int(x)
	case strings.HasPrefix(name, "sw_"):
		return s.setSwitch(r, name, x)
	case name == "polyphony":
		s.limit(r, int(x))
	case name == "off_time":
		r.OffMode, r.OffSeconds = "time", x
	case name == "sustain_cc":
		r.SustainControl = dsp.Clamp(int(x), 0, opcode.Controls-1)
	case name == "loop_start":
		r.LoopStart = int64(x)
	case name == "loop_end":
		r.LoopEnd = int64(x) + 1
	case name == "end" && x < 0: // it plays no sound, and still stops others
		r.path = ""
	case name == "end":
		r.End = int64(x) + 1
	case stem == "amp_velcurve_" && index < 128:
		r.setVelocityPoint(float64(index), x)
	default:
		return r.setRange(name, stem, index, x) || r.setMod(stem, index, x) || r.setContour(name, x) || r.setLFO(name, stem, index, x)
	}
	return true
}

func (r *Region) setVelocityPoint(velocity, gain float64) {
	r.VelocityCurve = slices.Clone(r.VelocityCurve)
	if len(r.VelocityCurve) == 0 {
		r.VelocityCurve = [][2]float64{{0, 0}, {127, 1}}
	}
	i, found := slices.BinarySearchFunc(r.VelocityCurve, velocity, func(p [2]float64, v float64) int { return int(p[0] - v) })
	if !found {
		r.VelocityCurve = slices.Insert(r.VelocityCurve, i, [2]float64{})
	}
	r.VelocityCurve[i] = [2]float64{velocity, gain}
}

// setRange takes an end of a gate, of a trigger or of a crossfade.
func (r *Region) setRange(name, stem string, control int, x float64) bool {
	if stem != "" {
		name = stem
	}
	kind, end, prefixed := strings.Cut(name, "_")
	if !prefixed {
		kind, end = "", name
	}
	switch source := end[min(2, len(end)):]; {
	case !strings.HasPrefix(end, "lo") && !strings.HasPrefix(end, "hi"):
		return false
	case source == "vel" || source == "key":
		control = map[string]int{"vel": opcode.VelocityControl, "key": opcode.NoteControl}[source]
	case source == "hdcc" && stem != "":
		x *= 127
	case source != "cc" || stem == "":
		return false
	}
	var span *opcode.Range
	switch same := func(g opcode.Gate) bool { return g.Control == control }; kind {
	case "":
		span = r.gate(control)
	case "on":
		if x < 0 {
			return true
		}
		span = &edit(&r.Triggers, opcode.Gate{Control: control, Range: opcode.Whole()}, same).Range
	case "xfin", "xfout":
		fresh := opcode.Fade{Gate: opcode.Gate{Control: control}}
		if kind == "xfout" {
			fresh = opcode.Fade{Gate: opcode.Gate{Control: control, Range: opcode.Range{Low: 127, High: 127}}, Out: true}
		}
		span = &edit(&r.Fades, fresh, func(f opcode.Fade) bool { return same(f.Gate) && f.Out == fresh.Out }).Range
	default:
		return false
	}
	if end[0] == 'l' {
		span.Low = x
	} else {
		span.High = x
	}
	return true
}

// cutControl takes the controller's suffix from a stem such as volume_oncc, ampeg_releasecc or pan_curvecc.
func cutControl(stem string) (name string, curve, ok bool) {
	for _, suffix := range []string{"_curvecc", "_oncc", "_cc", "cc"} {
		name, ok = strings.CutSuffix(stem, suffix)
		if ok {
			return name, suffix == "_curvecc", true
		}
	}
	return "", false, false
}

func setDepthOrCurve(m *opcode.Mod, curve bool, x float64) {
	if curve {
		m.Curve = int(x)
	} else {
		m.Depth = x
	}
}

// setMod takes an opcode by which a controller moves a value.
func (r *Region) setMod(stem string, control int, x float64) bool {
	name, curve, _ := cutControl(stem)
	target, known := bases[name]
	if strings.HasPrefix(name, "cutoff") {
		target += opcode.CutoffCents - opcode.CutoffHz
	}
	if !known || len(r.Values[target].Mods) >= mostMods {
		return false
	}
	setDepthOrCurve(r.mod(target, control), curve, x)
	return true
}

// steepestShape keeps an envelope's curve finite. It is all but a step.
const steepestShape = 100

// setContour takes an opcode such as ampeg_release_shape.
func (r *Region) setContour(name string, x float64) bool {
	prefix, part, _ := strings.Cut(name, "_")
	first, known := envelopes[prefix+"_"]
	if !known {
		return false
	}
	switch c, shape := &r.Contours[first.Envelope()], dsp.Clamp(x, -steepestShape, steepestShape); part {
	case "attack_shape":
		c.Attack = shape
	case "decay_shape":
		c.Decay = shape
	case "release_shape":
		c.Release = shape
	case "decay_zero":
		c.DecayZero = x != 0
	case "release_zero":
		return x == 0
	case "dynamic":
		c.Dynamic = x != 0
	default:
		return false
	}
	return true
}
