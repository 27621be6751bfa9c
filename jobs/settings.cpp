#include "jobs/settings.h"

#include "base/text.h"
#include "jobs/data_sets/data_sets.h"
#include "runtime/installation.h"
#include "runtime/yaml.h"

namespace vsamt::jobs {
namespace {

using runtime::YamlNode;

std::string name_in(const YamlNode& entry) {
  std::string name = upper(entry.key);
  if (!is_jcl_name(name)) throw entry.error(entry.key + " is not a name of 1 to 8 characters");
  return name;
}

std::vector<std::string> command_in(const YamlNode& node, const std::string& home) {
  if (node.kind == YamlNode::Kind::scalar && node.text() == "noop") return {};
  if (node.kind != YamlNode::Kind::list || node.items().empty()) {
    throw node.error(node.key + " must be noop, or a list such as [COMMAND, ARGUMENT]");
  }
  std::vector<std::string> words;
  for (const YamlNode& word : node.items()) words.push_back(word.text());
  if (words[0].find('/') != std::string::npos) words[0] = runtime::absolute_path(words[0], home);
  return words;
}

void read_section(JobSettings& settings, const YamlNode& section, const std::string& home) {
  section.allow_keys({"data_sets", "logs", "procedures", "symbols", "programs"});
  for (const YamlNode& node : section.entries()) {
    if (node.key == "procedures") {
      for (const YamlNode& item : node.items()) settings.procedures.push_back(upper(item.text()));
    } else if (node.key == "symbols") {
      for (const YamlNode& entry : node.entries()) settings.symbols[name_in(entry)] = entry.text();
    } else if (node.key == "programs") {
      for (const YamlNode& entry : node.entries()) {
        settings.programs[name_in(entry)] = command_in(entry, home);
      }
    } else if (node.text().empty()) {
      throw node.error(node.key + " must name a folder");
    } else {
      (node.key == "logs" ? settings.logs : settings.data_sets) =
          runtime::absolute_path(node.text(), home);
    }
  }
}

}  // namespace

JobSettings load_job_settings(const std::string& database) {
  JobSettings settings{.runtime = runtime::load_settings(database)};
  const std::string& file = settings.runtime.file;
  const std::string home = file.empty() ? "" : runtime::folder_of(file);
  settings.data_sets = runtime::absolute_path("datasets", home);
  settings.logs = runtime::absolute_path("joblogs", home);
  if (file.empty()) return settings;
  const YamlNode root = runtime::read_yaml(file);
  if (const YamlNode* section = root.find("jobs")) read_section(settings, *section, home);
  return settings;
}

}  // namespace vsamt::jobs
