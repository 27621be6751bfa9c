#include "store/postgres/libpq.h"

#include <dlfcn.h>

#include "base/error.h"

namespace vsamt::store::postgres {
namespace {

void* require_loaded(void* address) {
  if (address) return address;
  throw Error(std::string("a PostgreSQL database needs libpq 14 or later (") + dlerror() +
                  "); install the package libpq5",
              Error::Kind::environment);
}

Libpq load_libpq() {
  void* const library = require_loaded(dlopen("libpq.so.5", RTLD_LAZY | RTLD_LOCAL));
  Libpq functions{};
#define VSAMT_RESOLVE(name) \
  functions.name =          \
      reinterpret_cast<decltype(functions.name)>(require_loaded(dlsym(library, #name)));
  VSAMT_LIBPQ_FUNCTIONS(VSAMT_RESOLVE)
#undef VSAMT_RESOLVE
  return functions;
}

}  // namespace

const Libpq& pq() {
  static const Libpq functions = load_libpq();
  return functions;
}

}  // namespace vsamt::store::postgres
