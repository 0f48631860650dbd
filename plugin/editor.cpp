// The editor's window: the preset menu, the knobs, the meters and a button for the full panel.
#include "DistrhoUI.hpp"
#include "shell.hpp"
#include <cmath>
#include <sstream>
#include <vector>

using namespace DISTRHO;
using DGL::Color;

namespace {

struct Box {
	float x, y, width, height;
	bool holds(float px, float py) const { return px >= x && px < x + width && py >= y && py < y + height; }
};

constexpr float WIDTH = DISTRHO_UI_DEFAULT_WIDTH, HEIGHT = DISTRHO_UI_DEFAULT_HEIGHT, MARGIN = 20;
constexpr Box MENU = {150, 16, 340, 32}, PANEL = {510, 16, 130, 32};
constexpr unsigned COLUMNS = 3, MENU_ROWS = 10, MENU_PAGE = COLUMNS * MENU_ROWS;

Box cell(unsigned i, unsigned columns, float top, float step, float height) {
	const float width = (WIDTH - MARGIN) / static_cast<float>(columns);
	const unsigned row = i / columns;
	return {MARGIN + width * static_cast<float>(i % columns), top + step * static_cast<float>(row), width - MARGIN, height};
}

Box slider(unsigned i) { return cell(i, COLUMNS, 70, 50, 40); }
Box item(unsigned i) { return cell(i, COLUMNS, 64, 28, 24); }

class Editor : public UI {
public:
	// With no size given, the framework makes the window at the screen's scale.
	Editor() : shell(*static_cast<Shell *>(static_cast<Plugin *>(getPluginInstancePointer()))) {
		loadSharedResources();
		setSize(std::lround(WIDTH * getScaleFactor()), std::lround(HEIGHT * getScaleFactor()));
	}

private:
	// The panel's colours.
	const Color lacquer{15, 13, 11}, edge{52, 44, 36}, ivory{239, 231, 214}, dim{167, 156, 138}, brass{217, 179, 106}, felt{196, 72, 79};

	Shell &shell;
	std::vector<std::string> presets; // The preset that plays comes first, and then all of them.
	std::string drawn;                // all that the last picture showed
	bool menuOpen = false;
	unsigned menuStart = 0, held = KNOB_COUNT;
	float heldValue = 0;

	// The framework's own scaling stretches the picture, which blurs the text.
	float zoom() const { return std::min(static_cast<float>(getWidth()) / WIDTH, static_cast<float>(getHeight()) / HEIGHT); }
	float unzoomed(double pixels) const { return static_cast<float>(pixels) / zoom(); }

	float value(unsigned i) const { return i == held ? heldValue : shell.supervisor.values[i].now.load(); }

	// The shell is read directly, so the host's news is not needed.
	void parameterChanged(uint32_t, float) override {}
	void stateChanged(const char *, const char *) override {}

	void uiIdle() override {
		std::string now = shell.supervisor.last("presets");
		std::istringstream lines(now);
		presets.clear();
		for (std::string name; std::getline(lines, name);) {
			presets.push_back(name);
		}
		for (unsigned i = 0; i < KNOB_COUNT; i++) {
#if !DISTRHO_PLUGIN_WANT_PARAMETER_VALUE_CHANGE_REQUEST
			if (shell.supervisor.values[i].moved.exchange(false)) {
				setParameterValue(i, value(i));
			}
#endif
			now += reading(i);
		}
		for (const auto &meter : shell.meters) {
			now += " " + std::to_string(std::lround(100 * meter));
		}
		now += footer();
		if (now != drawn) {
			drawn = now;
			repaint();
		}
	}

	std::string reading(unsigned i) const {
		char text[32];
		std::snprintf(text, sizeof text, "%.*f %s", KNOBS[i].high - KNOBS[i].low > 20 ? 1 : 2, value(i), KNOBS[i].unit);
		return text;
	}

	std::string footer() const {
		const std::string message = shell.supervisor.last("message"), link = shell.supervisor.last("link");
		return (link.empty() ? "" : "The panel is at " + link + "   ") + message;
	}

	void plate(const Box &box, const Color &colour) {
		beginPath();
		roundedRect(box.x, box.y, box.width, box.height, 3);
		fillColor(colour);
		fill();
	}

	void label(const Box &box, const std::string &words, const Color &colour, Align side = ALIGN_LEFT, float inset = 0) {
		const float x = side == ALIGN_LEFT ? box.x + inset : side == ALIGN_RIGHT ? box.x + box.width - inset : box.x + box.width / 2;
		scissor(box.x, box.y, box.width, box.height);
		fillColor(colour);
		textAlign(side | ALIGN_MIDDLE);
		text(x, box.y + box.height / 2, words.empty() ? " " : words.c_str(), nullptr);
		resetScissor();
	}

	void bar(const Box &box, const std::string &title, const std::string &words, float share, const Color &colour) {
		label({box.x, box.y, box.width, 20}, title, dim);
		label({box.x, box.y, box.width, 20}, words, ivory, ALIGN_RIGHT);
		plate({box.x, box.y + 25, box.width, 6}, edge);
		if (share > 0) {
			plate({box.x, box.y + 25, box.width * std::min(share, 1.0F), 6}, colour);
		}
	}

	void drawKnobs() {
		for (unsigned i = 0; i < KNOB_COUNT; i++) {
			const Box box = slider(i);
			const auto share = static_cast<float>((value(i) - KNOBS[i].low) / (KNOBS[i].high - KNOBS[i].low));
			bar(box, KNOBS[i].title, reading(i), share, brass);
			plate({box.x + box.width * share - 3, box.y + 20, 6, 16}, ivory);
		}
		const char *const titles[] = {"Load", "Sustain", "Sostenuto", "Soft"};
		for (unsigned i = 0; i < 4; i++) {
			const float share = shell.meters[i];
			bar(cell(i, 4, 285, 0, 40), titles[i], std::to_string(std::lround(100 * share)) + "%", share, felt);
		}
	}

	void onNanoDisplay() override {
		scale(zoom(), zoom());
		plate({-MARGIN, -MARGIN, 2 * WIDTH, 2 * HEIGHT}, lacquer);
		fontFace(NANOVG_DEJAVU_SANS_TTF);
		fontSize(26);
		label({MARGIN, MENU.y, 120, MENU.height}, "Aliquot", brass);
		fontSize(15);
		plate(MENU, edge);
		label(MENU, presets.empty() ? "" : presets[0], ivory, ALIGN_LEFT, 10);
		label(MENU, menuOpen ? "▲" : "▼", dim, ALIGN_RIGHT, 10);
		plate(PANEL, brass);
		label(PANEL, "Open panel", lacquer, ALIGN_CENTER);
		for (unsigned i = 0; menuOpen && i < MENU_PAGE && menuStart + i + 1 < presets.size(); i++) {
			const std::string &name = presets[menuStart + i + 1];
			plate(item(i), edge);
			label(item(i), name, name == presets[0] ? brass : ivory, ALIGN_LEFT, 10);
		}
		if (!menuOpen) {
			drawKnobs();
		}
		const std::string words = footer();
		if (!words.empty()) {
			fontSize(13);
			fillColor(dim);
			textAlign(ALIGN_LEFT | ALIGN_TOP);
			textBox(MARGIN, HEIGHT - 40, WIDTH - 2 * MARGIN, words.c_str(), nullptr);
		}
	}

	void set(unsigned i, double to) {
		heldValue = static_cast<float>(std::clamp(to, KNOBS[i].low, KNOBS[i].high));
		setParameterValue(i, heldValue);
		repaint();
	}

	void nudge(unsigned i, double to) {
		editParameter(i, true);
		set(i, to);
		editParameter(i, false);
	}

	void drag(double x) { set(held, KNOBS[held].low + (KNOBS[held].high - KNOBS[held].low) * (x - slider(held).x) / slider(held).width); }

	// A click with the right button, or with Ctrl, puts a knob back to its default.
	bool onMouse(const MouseEvent &event) override {
		const float x = unzoomed(event.pos.getX()), y = unzoomed(event.pos.getY());
		if (held < KNOB_COUNT && event.button != 1) {
			return true; // Another button was used during a drag.
		}
		if (!event.press) {
			if (held < KNOB_COUNT) {
				editParameter(held, false);
			}
			held = KNOB_COUNT;
			return true;
		}
		for (unsigned i = 0; menuOpen && i < MENU_PAGE && menuStart + i + 1 < presets.size(); i++) {
			if (item(i).holds(x, y)) {
				shell.supervisor.send("preset", presets[menuStart + i + 1]);
			}
		}
		for (unsigned i = 0; !menuOpen && i < KNOB_COUNT; i++) {
			if (slider(i).holds(x, y) && (event.button != 1 || event.mod & DGL::kModifierControl)) {
				nudge(i, KNOBS[i].usual);
			} else if (slider(i).holds(x, y)) {
				editParameter(held = i, true);
				drag(x);
			}
		}
		if (PANEL.holds(x, y)) {
			shell.supervisor.send("panel", "");
		}
		menuOpen = !menuOpen && MENU.holds(x, y), menuStart = 0;
		repaint();
		return true;
	}

	bool onMotion(const MotionEvent &event) override {
		if (held < KNOB_COUNT) {
			drag(unzoomed(event.pos.getX()));
		}
		return held < KNOB_COUNT;
	}

	bool onScroll(const ScrollEvent &event) override {
		const double steps = event.delta.getY();
		if (menuOpen && steps > 0 && menuStart > 0) {
			menuStart -= COLUMNS;
		} else if (menuOpen && steps < 0 && menuStart + MENU_PAGE + 1 < presets.size()) {
			menuStart += COLUMNS;
		}
		for (unsigned i = 0; !menuOpen && i < KNOB_COUNT; i++) {
			if (slider(i).holds(unzoomed(event.pos.getX()), unzoomed(event.pos.getY()))) {
				nudge(i, value(i) + steps * (KNOBS[i].high - KNOBS[i].low) / 200);
			}
		}
		repaint();
		return true;
	}
};

} // namespace

UI *DISTRHO::createUI() { return new Editor(); }
