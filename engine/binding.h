#pragma once

#include <memory>

#include "engine/currency.h"
#include "engine/scope.h"
#include "engine/updater.h"

namespace vsamt::engine {

// A subschema in use by a run unit. DML and open files that name the same subschema share one, and
// so share currency.
struct Binding {
  Binding(std::shared_ptr<const Network> loaded, schema::Subschema subschema, ReadSet& read_set)
      : network(std::move(loaded)),
        scope(*network, std::move(subschema)),
        currency(*network),
        reads(*network, read_set),
        updater(*network, currency, reads) {}

  std::shared_ptr<const Network> network;
  Scope scope;
  Currency currency;
  NetworkReads reads;
  Updater updater;

  // The schema or subschema has since changed. Nothing above may be used any more.
  bool stale = false;
};

}  // namespace vsamt::engine
