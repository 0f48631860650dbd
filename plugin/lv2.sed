# Mends the description that the framework writes for the LV2 plug-in.
s|lv2:symbol "freewheel" ;|& lv2:designation lv2:freeWheeling ; lv2:portProperty <http://lv2plug.in/ns/ext/port-props#notOnGUI> ;|
# These are no part of LV2's own vocabulary, so its validator refuses them.
/^@prefix mod: \|^ *mod:/d
s|<http://kxstudio.sf.net/ns/lv2ext/props#NonAutomatable>|<http://lv2plug.in/ns/ext/port-props#notAutomatic>|
