#pragma GCC visibility push(default)
#include "vsamt/dml.h"
#pragma GCC visibility pop

#include <algorithm>
#include <cstring>

#include "base/limits.h"
#include "base/text.h"
#include "frontend/dml/control_block.h"

namespace {

using namespace vsamt;
using namespace vsamt::frontend::dml;
using schema::DmlVerb;
using schema::FindStep;

constexpr FindStep steps[] = {FindStep::current, FindStep::first, FindStep::last,
                              FindStep::next,    FindStep::prior, FindStep::owner};

// Gathers one call's arguments, and notes any that makes no sense.
class CallBuilder {
 public:
  explicit CallBuilder(DmlVerb verb) { request_.verb = verb; }

  CallBuilder& record(const char* name) { return required(request_.record, name); }
  CallBuilder& set(const char* name) { return required(request_.set, name); }
  CallBuilder& subschema(const char* name) { return required(request_.subschema, name); }
  CallBuilder& within(const char* name) { return required(call_.any_name, name); }
  CallBuilder& optional_record(const char* name) { return name ? record(name) : *this; }
  CallBuilder& optional_name(const char* name) { return name ? within(name) : *this; }
  CallBuilder& optional_area(const char* name) {
    return name ? required(request_.area, name) : *this;
  }

  CallBuilder& how(int how) {
    request_.obtain = (how & VSAMT_DML_OBTAIN) != 0;
    return choose(request_.keep, how >> 1, schema::Keep::exclusive);
  }

  CallBuilder& usage(int mode) {
    request_.usage.update = (mode & VSAMT_DML_UPDATE) != 0;
    return choose(request_.usage.sharing, mode >> 1, schema::Sharing::exclusive);
  }

  CallBuilder& members(int option) {
    return choose(request_.erase, option, schema::EraseOption::all);
  }

  CallBuilder& step(int step, std::initializer_list<int> allowed) {
    if (std::find(allowed.begin(), allowed.end(), step) == allowed.end()) return check(false);
    request_.step = steps[step];
    return *this;
  }

  CallBuilder& key(const void* key, std::size_t length) {
    if (key)
      request_.key.assign(static_cast<const char*>(key), std::min(length, limits::record_length));
    return check(key != nullptr);
  }

  CallBuilder& place(void* area, std::size_t length) {
    if (area) call_.place = {static_cast<char*>(area), length};
    return *this;
  }

  template <class Value>
  CallBuilder& with(Value schema::DmlRequest::*member, Value value) {
    request_.*member = value;
    return *this;
  }

  CallBuilder& check(bool sound) {
    sound_ = sound_ && sound;
    return *this;
  }

  int run(vsamt_dml_ctrl* control, vsamt_dbkey* accepted = nullptr) {
    if (!control || !sound_) {
      const schema::DmlReply reply = refusal(request_.verb, Minor::format_does_not_fit);
      if (control) post(*control, reply);
      return reply.status;
    }
    const schema::DmlReply reply = call_with(*control, std::move(call_));
    if (accepted) *accepted = raw(reply.accepted);
    return reply.status;
  }

 private:
  CallBuilder& required(std::string& target, const char* name) {
    if (name) target = upper(trim_right(name));
    return check(!target.empty());
  }

  template <class Enum>
  CallBuilder& choose(Enum& target, int value, Enum highest) {
    target = static_cast<Enum>(value);
    return check(value >= 0 && value <= raw(highest));
  }

  DmlCall call_;
  schema::DmlRequest& request_ = call_.request;
  bool sound_ = true;
};

using Request = schema::DmlRequest;

}  // namespace

int vsamt_dml_bind_run_unit(vsamt_dml_ctrl* ctrl, const char* subschema) {
  return CallBuilder(DmlVerb::bind_run_unit).subschema(subschema).run(ctrl);
}

int vsamt_dml_bind(vsamt_dml_ctrl* ctrl, const char* record, void* area, size_t length) {
  return CallBuilder(DmlVerb::bind_record).record(record).place(area, length).run(ctrl);
}

int vsamt_dml_ready(vsamt_dml_ctrl* ctrl, const char* area, int mode) {
  return CallBuilder(DmlVerb::ready).optional_area(area).usage(mode).run(ctrl);
}

int vsamt_dml_find_dbkey(vsamt_dml_ctrl* ctrl, int how, const char* record, vsamt_dbkey dbkey) {
  CallBuilder call(DmlVerb::find_dbkey);
  return call.how(how)
      .optional_record(record)
      .with(&Request::dbkey, schema::ShortKey{dbkey})
      .run(ctrl);
}

int vsamt_dml_find_within(vsamt_dml_ctrl* ctrl, int how, int step, const char* record,
                          const char* within) {
  CallBuilder call(DmlVerb::find_within);
  call.step(step, {VSAMT_DML_FIRST, VSAMT_DML_LAST, VSAMT_DML_NEXT, VSAMT_DML_PRIOR});
  return call.how(how).optional_record(record).within(within).run(ctrl);
}

int vsamt_dml_find_nth(vsamt_dml_ctrl* ctrl, int how, int32_t n, const char* record,
                       const char* within) {
  CallBuilder call(DmlVerb::find_within);
  call.with(&Request::step, FindStep::nth).with(&Request::number, n);
  return call.how(how).optional_record(record).within(within).run(ctrl);
}

int vsamt_dml_find_current(vsamt_dml_ctrl* ctrl, int how, const char* name) {
  return CallBuilder(DmlVerb::find_current).how(how).optional_name(name).run(ctrl);
}

int vsamt_dml_keep(vsamt_dml_ctrl* ctrl, int exclusive, const char* name) {
  const schema::Keep keep = exclusive ? schema::Keep::exclusive : schema::Keep::shared;
  return CallBuilder(DmlVerb::keep).with(&Request::keep, keep).optional_name(name).run(ctrl);
}

int vsamt_dml_accept(vsamt_dml_ctrl* ctrl, const char* name, int step, vsamt_dbkey* dbkey) {
  CallBuilder call(DmlVerb::accept);
  call.step(step, {VSAMT_DML_CURRENT, VSAMT_DML_NEXT, VSAMT_DML_PRIOR, VSAMT_DML_OWNER});
  return (step == VSAMT_DML_CURRENT ? call.optional_name(name) : call.set(name)).run(ctrl, dbkey);
}

int vsamt_dml_find_owner(vsamt_dml_ctrl* ctrl, int how, const char* set) {
  return CallBuilder(DmlVerb::find_owner).how(how).set(set).run(ctrl);
}

int vsamt_dml_find_calc(vsamt_dml_ctrl* ctrl, int how, const char* record) {
  return CallBuilder(DmlVerb::find_calc).how(how).record(record).run(ctrl);
}

int vsamt_dml_find_duplicate(vsamt_dml_ctrl* ctrl, int how, const char* record) {
  return CallBuilder(DmlVerb::find_duplicate).how(how).record(record).run(ctrl);
}

int vsamt_dml_find_using(vsamt_dml_ctrl* ctrl, int how, int step, const char* record,
                         const char* set, const void* key, size_t length) {
  CallBuilder call(DmlVerb::find_using);
  call.check(step == VSAMT_DML_FIRST || step == VSAMT_DML_CURRENT);
  call.with(&Request::from_current, step == VSAMT_DML_CURRENT);
  return call.how(how).record(record).set(set).key(key, length).run(ctrl);
}

int vsamt_dml_get(vsamt_dml_ctrl* ctrl, const char* record) {
  return CallBuilder(DmlVerb::get).optional_record(record).run(ctrl);
}

int vsamt_dml_store(vsamt_dml_ctrl* ctrl, const char* record, vsamt_dbkey hint) {
  return CallBuilder(DmlVerb::store)
      .record(record)
      .with(&Request::dbkey, schema::ShortKey{hint})
      .run(ctrl);
}

int vsamt_dml_modify(vsamt_dml_ctrl* ctrl, const char* record) {
  return CallBuilder(DmlVerb::modify).record(record).run(ctrl);
}

int vsamt_dml_erase(vsamt_dml_ctrl* ctrl, const char* record, int members) {
  return CallBuilder(DmlVerb::erase).record(record).members(members).run(ctrl);
}

int vsamt_dml_connect(vsamt_dml_ctrl* ctrl, const char* record, const char* set) {
  return CallBuilder(DmlVerb::connect).record(record).set(set).run(ctrl);
}

int vsamt_dml_disconnect(vsamt_dml_ctrl* ctrl, const char* record, const char* set) {
  return CallBuilder(DmlVerb::disconnect).record(record).set(set).run(ctrl);
}

int vsamt_dml_if_empty(vsamt_dml_ctrl* ctrl, const char* set) {
  return CallBuilder(DmlVerb::if_empty).set(set).run(ctrl);
}

int vsamt_dml_if_member(vsamt_dml_ctrl* ctrl, const char* set) {
  return CallBuilder(DmlVerb::if_member).set(set).run(ctrl);
}

int vsamt_dml_return(vsamt_dml_ctrl* ctrl, const char* set, int step, vsamt_dbkey* dbkey, void* key,
                     size_t length) {
  CallBuilder call(DmlVerb::return_entry);
  call.step(step,
            {VSAMT_DML_CURRENT, VSAMT_DML_FIRST, VSAMT_DML_LAST, VSAMT_DML_NEXT, VSAMT_DML_PRIOR});
  return call.set(set).place(key, length).run(ctrl, dbkey);
}

int vsamt_dml_return_using(vsamt_dml_ctrl* ctrl, const char* set, const void* sought,
                           size_t sought_length, vsamt_dbkey* dbkey, void* key, size_t length) {
  CallBuilder call(DmlVerb::return_entry);
  call.with(&Request::step, FindStep::using_key).key(sought, sought_length);
  return call.set(set).place(key, length).run(ctrl, dbkey);
}

int vsamt_dml_commit(vsamt_dml_ctrl* ctrl, int all) {
  return CallBuilder(DmlVerb::commit).with(&Request::all, all != 0).run(ctrl);
}

int vsamt_dml_rollback(vsamt_dml_ctrl* ctrl, int go_on) {
  return CallBuilder(DmlVerb::rollback).with(&Request::all, go_on != 0).run(ctrl);
}

int vsamt_dml_finish(vsamt_dml_ctrl* ctrl) { return CallBuilder(DmlVerb::finish).run(ctrl); }

vsamt_dbkey vsamt_dml_dbkey(const vsamt_dml_ctrl* ctrl) { return load_fullword(ctrl->dbkey); }

const char* vsamt_dml_status_text(int status) { return vsamt::schema::status_text(status); }
