// What we use of the binary interfaces of LV2 and lilv. Lilv is loaded when it is first needed,
// so neither its headers nor the library are needed to build Aliquot or to run it.
#include <stdbool.h>
#include <stdint.h>

typedef struct {
	const char *uri;
	void *data;
} feature;
typedef struct {
	const char *uri;
	void *instantiate;
	void (*connect)(void *handle, uint32_t port, void *data);
	void (*activate)(void *handle);
	void (*run)(void *handle, uint32_t frames);
	void (*deactivate)(void *handle);
	void *cleanup;
	const void *(*extension)(const char *uri);
} descriptor;
typedef struct {
	const descriptor *plugin;
	void *handle;
} instance;

typedef struct {
	void *handle;
	uint32_t (*map)(void *handle, const char *uri);
} urid_map;
typedef struct {
	void *handle;
	const char *(*unmap)(void *handle, uint32_t urid);
} urid_unmap;
typedef struct {
	int context;
	uint32_t subject, key, size, type;
	const void *value;
} option;

typedef int (*deliver)(void *handle, uint32_t size, const void *data);
typedef struct {
	void *handle;
	deliver schedule;
} worker_schedule;
typedef struct {
	int (*work)(void *handle, deliver respond, void *to, uint32_t size, const void *data);
	deliver response;
	int (*end_run)(void *handle);
} worker;

typedef struct {
	int64_t frame;
	uint32_t size, type;
	uint8_t data[8];
} midi_event;
typedef struct {
	uint32_t size, type, unit, pad;
	midi_event events[];
} sequence;

typedef const char *str;
typedef void *ptr;
typedef void (*port_setter)(str symbol, ptr user, const void *value, uint32_t size, uint32_t type);

// Each has its result, name, parameters and arguments.
#define LILV(F) \
	F(ptr, world_new, (void), ()) \
	F(void, world_load_all, (ptr w), (w)) \
	F(int, world_load_resource, (ptr w, ptr node), (w, node)) \
	F(ptr, world_get_all_plugins, (ptr w), (w)) \
	F(ptr, world_get, (ptr w, ptr s, ptr p, ptr o), (w, s, p, o)) \
	F(ptr, new_uri, (ptr w, str uri), (w, uri)) \
	F(void, node_free, (ptr n), (n)) \
	F(str, node_as_string, (ptr n), (n)) \
	F(ptr, nodes_begin, (ptr all), (all)) \
	F(ptr, nodes_get, (ptr all, ptr i), (all, i)) \
	F(ptr, nodes_next, (ptr all, ptr i), (all, i)) \
	F(bool, nodes_is_end, (ptr all, ptr i), (all, i)) \
	F(void, nodes_free, (ptr all), (all)) \
	F(ptr, plugins_begin, (ptr all), (all)) \
	F(ptr, plugins_get, (ptr all, ptr i), (all, i)) \
	F(ptr, plugins_next, (ptr all, ptr i), (all, i)) \
	F(bool, plugins_is_end, (ptr all, ptr i), (all, i)) \
	F(ptr, plugin_get_uri, (ptr p), (p)) \
	F(ptr, plugin_get_name, (ptr p), (p)) \
	F(ptr, plugin_get_value, (ptr p, ptr predicate), (p, predicate)) \
	F(ptr, plugin_get_required_features, (ptr p), (p)) \
	F(ptr, plugin_get_related, (ptr p, ptr type), (p, type)) \
	F(uint32_t, plugin_get_num_ports, (ptr p), (p)) \
	F(ptr, plugin_get_port_by_index, (ptr p, uint32_t i), (p, i)) \
	F(void, plugin_get_port_ranges_float, (ptr p, float *low, float *high, float *usual), (p, low, high, usual)) \
	F(instance *, plugin_instantiate, (ptr p, double rate, const feature *const *f), (p, rate, f)) \
	F(void, instance_free, (instance * i), (i)) \
	F(ptr, port_get_symbol, (ptr p, ptr port), (p, port)) \
	F(ptr, port_get_name, (ptr p, ptr port), (p, port)) \
	F(ptr, port_get, (ptr p, ptr port, ptr predicate), (p, port, predicate)) \
	F(bool, port_is_a, (ptr p, ptr port, ptr type), (p, port, type)) \
	F(bool, port_has_property, (ptr p, ptr port, ptr property), (p, port, property)) \
	F(bool, port_supports_event, (ptr p, ptr port, ptr type), (p, port, type)) \
	F(ptr, state_new_from_world, (ptr w, urid_map * m, ptr node), (w, m, node)) \
	F(ptr, state_new_from_string, (ptr w, urid_map * m, str s), (w, m, s)) \
	F(ptr, state_new_from_instance, \
	  (ptr p, instance * i, urid_map * m, str a, str b, str c, str d, ptr get, ptr user, uint32_t flags, const feature *const *f), \
	  (p, i, m, a, b, c, d, get, user, flags, f)) \
	F(char *, state_to_string, (ptr w, urid_map * m, urid_unmap * u, ptr state, str uri, str base), (w, m, u, state, uri, base)) \
	F(void, state_restore, (ptr state, instance * i, port_setter set, ptr user, uint32_t flags, const feature *const *f), \
	  (state, i, set, user, flags, f)) \
	F(void, state_free, (ptr state), (state))

#define DECLARE(result, name, parameters, arguments) result l_##name parameters;
LILV(DECLARE)

// l_open loads lilv, and returns NULL or why it could not.
str l_open(str library);
