#include "tests/support/database.h"

#include "dictionary/ddl.h"
#include "fmt-compiler/compiler.h"
#include "runtime/connect.h"
#include "tests/support/chosen_store.h"
#include "tnt-compiler/compiler.h"

namespace vsamt::test {
namespace {

TestDatabase* current_database = nullptr;

void require_success(const Diagnostics& diagnostics) {
  if (diagnostics.failed()) throw BadInput(diagnostics.text());
}

}  // namespace

TestDatabase::TestDatabase(frontend::RunOptions options) {
  settings.database = database_of(*this);
  use_chosen_store();
  restart(std::move(options));
}

TestDatabase::~TestDatabase() {
  if (current_database != this) return;
  current_database = nullptr;
  frontend::provide_run_unit(nullptr);
}

void TestDatabase::define_ddl(std::string_view text) {
  Diagnostics diagnostics;
  const auto definitions =
      dictionary::compile_ddl({Source("test.ddl", text)}, channel(), diagnostics);
  require_success(diagnostics);
  define(definitions);
}

void TestDatabase::define_fmt(std::string_view text) {
  Diagnostics diagnostics;
  const auto tables = fmt_compiler::compile(Source("test.fmt", text), channel(), diagnostics);
  require_success(diagnostics);
  define(dictionary::Definitions{.fmts = tables});
}

void TestDatabase::define_tnt(std::string_view text) {
  Diagnostics diagnostics;
  const auto tables = tnt_compiler::compile(Source("test.tnt", text), channel(), diagnostics);
  require_success(diagnostics);
  define(dictionary::Definitions{.tnts = tables});
}

void TestDatabase::define(const dictionary::ClusterSpec& cluster) {
  define(dictionary::define_cluster(cluster, channel()));
}

void TestDatabase::define(const dictionary::Definitions& definitions) {
  channel().define(definitions);
  run_unit_->commit();
}

void TestDatabase::make_current() {
  current_database = this;
  frontend::provide_run_unit([]() -> frontend::RunUnit& { return current_database->run_unit(); });
}

void TestDatabase::restart(frontend::RunOptions options) {
  run_unit_ = std::make_unique<frontend::RunUnit>([this] { return connect(); }, std::move(options));
}

std::unique_ptr<protocol::Channel> TestDatabase::connect() const {
  return runtime::connect(settings);
}

}  // namespace vsamt::test
