// Fills in a Definition for the public builders.
#include <algorithm>
#include <array>
#include <deque>
#include <memory_resource>

#include "harness/subject/registry.hpp"

namespace linpoint::detail {
namespace {

/// If every empty result were excused, no loss would show. So the closing phase, when nothing else
/// runs, insists for a while and then believes the answer.
void add_drain(Definition& subject) {
  const auto take = std::ranges::find(subject.methods, Role::take, &Method::role);
  if (take == subject.methods.end()) return;
  const auto insist = [](void* callable, void* object, void* handle, const std::int64_t* args,
                         Reply& reply) {
    const Invoke& once = *static_cast<Invoke*>(callable);
    int tries = 0;
    do {
      once.run(once.callable, object, handle, args, reply);
    } while (reply.is_null() && ++tries < 32);
  };
  const Invoke invoke{insist, keep(take->invoke)};
  subject.methods.push_back({"drain", Role::drain, {}, true, invoke, true});
}

}  // namespace

void* callable_storage(std::size_t size, std::size_t alignment) {
  // Explore takes accesses to the program's own image for no business of the subject's.
  alignas(64) static std::array<char, 1 << 18> in_image;
  static auto* const storage =
      new std::pmr::monotonic_buffer_resource(in_image.data(), in_image.size());
  return storage->allocate(size, alignment);
}

Draft::Draft(std::string_view name, std::string_view model) {
  static auto* const drafts = new std::deque<Definition>;
  definition_ = &drafts->emplace_back();
  definition_->name = name;
  definition_->model_name = model;
}

void Draft::object(Create create, Destroy* destroy) {
  definition_->create = create;
  definition_->destroy = destroy;
}

void Draft::handle(Attach attach, Destroy* detach) {
  definition_->attach = attach;
  definition_->detach = detach;
}

void Draft::method(std::string_view name, Role role, std::initializer_list<Domain> domains,
                   bool has_result, Invoke invoke) {
  const bool consumer = role == Role::take || role == Role::look;
  definition_->methods.push_back({std::string(name), role, domains, has_result, invoke, consumer});
}

void Draft::custom(const UserModel* model) { definition_->custom = model; }

void Draft::param(std::string_view key, std::string_view json) {
  definition_->params = with_member(definition_->params, key, Value::parse(json));
}

void Draft::param(std::string_view key, std::int64_t number) { param(key, std::to_string(number)); }

void Draft::threads(int least, int most) {
  definition_->least_threads = least;
  definition_->most_threads = most;
}

void Draft::producers(int most) { definition_->most_producers = most; }
void Draft::consumers(int most) { definition_->most_consumers = most; }
void Draft::consumer_method(std::string_view name) {
  definition_->consumer_methods.emplace_back(name);
}
void Draft::keys(int most) { definition_->keys = most; }
void Draft::pointer_items() { definition_->has_pointer_items = true; }
void Draft::progress(Progress claim, std::string_view method) {
  definition_->claims.emplace_back(method, claim);
}
void Draft::fault(std::string_view description) { definition_->fault = description; }

void Draft::baseline() { definition_->baseline = true; }

void Draft::unoptimized() { definition_->optimized = false; }

Subject Draft::finish() const {
  auto& subjects = registered_subjects();
  if (std::ranges::count(subjects, definition_) != 0) return Subject(definition_);
  subjects.push_back(definition_);
  for (const Method& method : definition_->methods) {
    // A key has to fit the type that it is passed as.
    if (method.keyed())
      definition_->keys = std::min(definition_->keys, static_cast<int>(method.domains[0].high));
  }
  if (const auto& named = definition_->consumer_methods; !named.empty()) {
    for (Method& method : definition_->methods)
      method.consumer = std::ranges::count(named, method.name) != 0;
  }
  if (definition_->params["spurious"] == true) add_drain(*definition_);
  return Subject(definition_);
}

}  // namespace linpoint::detail
