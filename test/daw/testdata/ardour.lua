-- What the tests do in Ardour. Each test adds its own calls after these.
local rate, floatPreset = 48000, "0a11c407-0000-4000-8000-000000000001"

assert(AudioEngine:set_backend("None (Dummy)", "", ""))

local function track() return Session:route_by_name("Piano") end

local function piano()
	local insert = track():nth_plugin(0):to_insert()
	assert(not insert:isnil(), "the track has no plug-in")
	return insert
end

-- place counts among the controls, as Ardour's calls do.
local function place(title)
	local plugin, count = piano():plugin(0), 0
	for port = 0, plugin:parameter_count() - 1 do
		if plugin:parameter_is_control(port) then
			if plugin:parameter_label(port) == title then return count end
			count = count + 1
		end
	end
	error("there is no parameter " .. title)
end

function list()
	assert(create_session("empty", "empty", rate))
	local formats = {[ARDOUR.PluginType.LV2] = "LV2", [ARDOUR.PluginType.VST3] = "VST3"}
	for info in ARDOUR.LuaAPI.list_plugins():iter() do
		if formats[info.type] and info:is_instrument() then print("found " .. formats[info.type] .. " " .. info.name) end
	end
end

-- cycles lets Ardour play live for a while, as it does between any two things that a user does.
local function cycles() ARDOUR.LuaAPI.wait_for_process_callback(25, 20000) end

function create(format, name)
	assert(create_session("project", "project", rate))
	local info = ARDOUR.LuaAPI.new_plugin_info(name, ARDOUR.PluginType[format])
	assert(not info:isnil(), "Ardour has not found the plug-in")
	local midi, stereo = ARDOUR.ChanCount(ARDOUR.DataType("midi"), 1), ARDOUR.ChanCount(ARDOUR.DataType("audio"), 2)
	Session:new_midi_track(midi, stereo, true, info, nil, nil, 1, "Piano", ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, false)
	piano()
	-- Another thread joins the track to the master bus, and a project that is saved before then is silent.
	repeat cycles() until track():output():audio(1):connected()
end

function open()
	assert(load_session("project", "project"))
	cycles()
end

function save() assert(Session:save_state("", false, false, false, false, false) == 0) end

function set(title, value)
	assert(ARDOUR.LuaAPI.set_plugin_insert_param(piano(), place(title), value))
	cycles()
end

function show(title) print(string.format("%s is %.3f", title, (ARDOUR.LuaAPI.get_plugin_insert_param(piano(), place(title))))) end

function latency() print("latency is " .. piano():signal_latency() .. " frames") end

-- automate takes pairs of seconds and value.
function automate(title, points)
	local _, list = ARDOUR.LuaAPI.plugin_automation(piano(), place(title))
	for _, point in ipairs(points) do
		list:add(Temporal.timepos_t(math.floor(point[1] * rate)), point[2], false, false)
	end
	local port = piano():plugin(0):nth_parameter(place(title), false)
	local control = piano():to_automatable():automation_control(Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, port), false)
	control:set_automation_state(ARDOUR.AutoState.Play)
	cycles()
end

function export(name, seconds)
	local job = Session:simple_export()
	job:set_name(name)
	job:set_folder(os.getenv("HOME"))
	job:set_range(0, math.floor(seconds * rate))
	assert(job:set_preset(floatPreset))
	assert(job:run_export())
	cycles()
end
