# Builds the shells, and puts the engine that ENGINE names beside each. scripts/plugins runs this.
SYSTEM ?= linux
DPF_SOURCE ?= /usr/share/dpf
WORK := ../bin/plugin-work
DPF := $(WORK)/dpf
OBJECTS := $(WORK)/$(SYSTEM)
MENDS := 39

FLAGS := -std=gnu++17 -O2 -DNDEBUG -fvisibility=hidden -ffunction-sections -fdata-sections -I. -isystem $(DPF)/distrho -isystem $(DPF)/dgl \
	-DDGL_OPENGL -DHAVE_OPENGL -DHAVE_DGL -DDGL_FILE_BROWSER_DISABLED
THEIRS := -w -DDONT_SET_USING_DGL_NAMESPACE -I$(DPF)/dgl/src -I$(DPF)/dgl/src/pugl-upstream/include
ifeq ($(SYSTEM),windows)
CXX := x86_64-w64-mingw32-g++-posix
FLAGS += -DNOMINMAX -D_USE_MATH_DEFINES -mstackrealign
LIBS := -static -lopengl32 -lgdi32 -lcomdlg32
SHELLS := $(OUT)/Aliquot.vst3/Contents/x86_64-win/Aliquot.vst3 $(OUT)/Aliquot.clap/Aliquot.clap
else
FLAGS += -fPIC -DHAVE_X11
LIBS = -Wl,--version-script=$(DPF)/utils/symbols/$(1).version -Wl,--no-undefined -static-libstdc++ -static-libgcc -lGL -lX11 -ldl -pthread
SHELLS := $(OUT)/Aliquot.vst3/Contents/$(shell uname -m)-linux/Aliquot.so $(OUT)/Aliquot.clap/Aliquot.clap $(OUT)/Aliquot.lv2/Aliquot.so
DESCRIPTION := $(OUT)/Aliquot.lv2/manifest.ttl
endif

.PHONY: all flags
.DELETE_ON_ERROR:
.SECONDARY:

all: $(SHELLS) $(DESCRIPTION)
	for shell in $(SHELLS); do ln -f $(ENGINE) $$(dirname $$shell) 2>/dev/null || cp $(ENGINE) $$(dirname $$shell); done

flags: $(DPF)/mended
	@echo $(FLAGS)

$(DPF)/mended: dpf.sed
	rm -rf $(DPF) && mkdir -p $(WORK) && cp -rL $(DPF_SOURCE) $(DPF)
	sed -i -f dpf.sed $(addprefix $(DPF)/distrho/src/Distrho,PluginInternal.hpp PluginVST3.cpp PluginCLAP.cpp UIVST3.cpp)
	@mends=$$(cat $(DPF)/distrho/src/*.?pp | grep -c '/\* mended \*/'); [ $$mends = $(MENDS) ] || \
		{ echo "dpf.sed made $$mends mends where it should make $(MENDS); it is written for DPF 1.6" >&2; exit 1; }
	touch $@

GRAPHICS := Application ApplicationPrivateData Color Geometry Resources SubWidget SubWidgetPrivateData TopLevelWidget \
	TopLevelWidgetPrivateData Widget WidgetPrivateData Window WindowPrivateData ImageBase ImageBaseWidgets EventHandlers OpenGL NanoVG pugl
HEADERS := $(wildcard *.h *.hpp ../internal/native/bridge/*.h)
TARGET = -DDISTRHO_PLUGIN_TARGET_$(shell echo $* | tr a-z A-Z)

$(OBJECTS)/dgl/%.o: $(DPF)/mended
	@mkdir -p $(@D)
	$(CXX) $(FLAGS) $(THEIRS) -O1 -c $(DPF)/dgl/src/$*.cpp -o $@
$(OBJECTS)/%/wrapper.o: $(DPF)/mended DistrhoPluginInfo.h clap_render.hpp
	@mkdir -p $(@D)
	$(CXX) $(FLAGS) $(TARGET) -w -c $(DPF)/distrho/DistrhoPluginMain.cpp -o $@
$(OBJECTS)/%/window.o: $(DPF)/mended DistrhoPluginInfo.h
	@mkdir -p $(@D)
	$(CXX) $(FLAGS) $(TARGET) -w -O1 -c $(DPF)/distrho/DistrhoUIMain.cpp -o $@
$(OBJECTS)/%/shell.o: shell.cpp $(HEADERS) $(DPF)/mended
	@mkdir -p $(@D)
	$(CXX) $(FLAGS) $(TARGET) -Wall -Wextra -c $< -o $@
$(OBJECTS)/%/editor.o: editor.cpp $(HEADERS) $(DPF)/mended
	@mkdir -p $(@D)
	$(CXX) $(FLAGS) $(TARGET) -Wall -Wextra -c $< -o $@

parts = $(addprefix $(OBJECTS)/$(1)/,shell.o editor.o wrapper.o window.o) $(GRAPHICS:%=$(OBJECTS)/dgl/%.o)
link = mkdir -p $(@D) && $(CXX) -shared -s -Wl,--gc-sections $^ $(call LIBS,$(1)) -o $@

$(word 1,$(SHELLS)): $(call parts,vst3)
	$(call link,vst3)
$(word 2,$(SHELLS)): $(call parts,clap)
	$(call link,clap)
$(OUT)/Aliquot.lv2/Aliquot.so: $(call parts,lv2)
	$(call link,lv2)

$(OBJECTS)/describe: $(DPF)/mended
	$(CC) -w $(DPF)/utils/lv2-ttl-generator/lv2_ttl_generator.c -ldl -o $@
$(OUT)/Aliquot.lv2/manifest.ttl: $(OUT)/Aliquot.lv2/Aliquot.so $(OBJECTS)/describe lv2.sed
	cd $(@D) && $(abspath $(OBJECTS))/describe ./Aliquot.so >/dev/null
	sed -i -f lv2.sed $(@D)/*.ttl
