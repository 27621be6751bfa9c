#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <tuple>
#include <vector>

#include "jobs/data_sets/data_sets.h"
#include "jobs/jcl/job.h"
#include "jobs/settings.h"

namespace vsamt::jobs {

// How far a job has come. It is kept on the disk until the job has run well, for a restart.
struct JobProgress {
  struct StepRecord {
    std::string name;
    jcl::StepResult result;

    auto fields() { return std::tie(name, result); }
  };

  // A data set that a step made.
  struct Creation {
    std::string name;
    bool temporary = false;
    std::uint32_t step = 0;
    bool provisional = false;           // It is passed, or its step is running and would delete it.
    std::optional<std::uint64_t> size;  // When a step last let go of it.

    auto fields() { return std::tie(name, temporary, step, provisional, size); }
  };

  // Relative generation numbers keep the meaning that they had at their first use.
  struct Group {
    std::string name;
    std::vector<std::string> generations;
    std::uint32_t step = 0;

    auto fields() { return std::tie(name, generations, step); }
  };

  std::vector<StepRecord> steps;
  std::vector<Creation> created;
  std::vector<Group> groups;
  std::vector<std::string> relative_uses;  // "STEP DD A.B(+1)", as the JCL had them.

  auto fields() { return std::tie(steps, created, groups, relative_uses); }

  [[nodiscard]] std::vector<jcl::StepResult> results() const;

  // The data sets that are made but not cataloged, other than temporaries.
  [[nodiscard]] std::set<std::string> passed() const;
};

// What a job holds while it runs: its name, its data sets, its temporaries and its progress.
// Every call may throw Error.
class JobSpace {
 public:
  // Waits for jobs that have the same name, or that want one of its data sets in a way that
  // conflicts. Then it clears away what a failed run left of the steps from `first_step` on.
  JobSpace(const JobSettings& job_settings, const jcl::Job& job,
           std::optional<std::size_t> first_step);
  JobSpace(const JobSpace&) = delete;
  JobSpace& operator=(const JobSpace&) = delete;

  const JobSettings& settings;
  const std::string folder;
  const DataSets data_sets;
  const DataSets temporaries;
  JobProgress progress;
  std::vector<std::string> notes;  // For the job log, which takes them away.

  // An empty folder for the files of the step that is to run.
  [[nodiscard]] std::string fresh_step_folder() const;

  void save() const;

  // After a job that ran well, nothing is left of its progress.
  enum class Ending { well, with_errors, cut_short };
  void finish(Ending ending);

 private:
  struct Locks {
    std::vector<int> descriptors;
    ~Locks();
  };

  void lock(const std::string& name, bool alone);
  void resume(const jcl::Job& job, std::size_t first_step);
  void discard(const JobProgress::Creation& creation);
  void clear();

  Locks locks_;
};

}  // namespace vsamt::jobs
