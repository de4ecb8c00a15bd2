// The type-erased side of a subject's definition. Not for direct use.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <string_view>

#include <linpoint/detail/standard_library.hpp>

namespace linpoint {

class Subject;

namespace detail {

struct Definition;
struct Record;
struct TextArea;
class UserModel;

using Args = std::span<const std::int64_t>;

/// Where an operation's result goes. It neither locks nor allocates.
class Reply {
 public:
  Reply(Record& record, TextArea& text) : record_(record), text_(text) {}
  void null();
  void boolean(bool value);
  void number(std::int64_t value);
  /// For a result that is a batch: call `list` once, and then `item` for each value.
  void list();
  void item(std::int64_t value);
  /// Keeps the compiler from leaving out the work behind a result that nobody reads.
  void discard(const void* result);
  /// Any other result is written as JSON, piece by piece.
  void json(std::string_view piece);
  void json_string(std::string_view text);
  void json_number(double value);
  bool is_null() const;
  std::size_t items() const;

 private:
  Record& record_;
  TextArea& text_;
};

enum class Role : std::uint8_t { add, take, look, change, lock, unlock, drain, unchecked };

/// What scenarios need to know of an operation.
struct Traits {
  Role role;
  bool waits = false;   // For a value, or for room.
  bool batch = false;   // An add has any number of arguments; a take returns a list.
  bool shared = false;  // A lock or an unlock by one of several holders.
  bool counts = false;  // It tells of the number of values or keys.
};

/// Where an argument comes from.
struct Domain {
  enum Kind : std::uint8_t {
    distinct,
    key,
    stored,    // A value for a register or a key.
    expected,  // What a CAS compares with.
    addend,
    range,
    batch_size,  // The most values that a call may take.
  };
  Kind kind;
  std::int64_t low = 0;
  std::int64_t high = INT32_MAX;
};

/// A copy of a user's callable, with the function that knows its type. Like the definition that
/// holds it, it is never freed.
template <class Function>
struct Thunk {
  Function* run = nullptr;
  void* callable = nullptr;
};

using Create = Thunk<void*(void* callable)>;
using Attach = Thunk<void*(void* callable, void* object)>;
using Invoke = Thunk<void(void* callable, void* object, void* handle, Args args, Reply&)>;
using Destroy = void(void*);

enum class Progress : std::uint8_t { blocking, lock_free, wait_free };

void* callable_storage(std::size_t size, std::size_t alignment);

/// Fills in a subject's `Definition` for the builders, which keeps that type out of public headers.
class DefinitionWriter {
 public:
  /// What has been written so far. It is never freed.
  struct State;
  static State* start(std::string_view name, std::string_view model);

  /// Writes to `state`, together with any other writer that was given it.
  explicit DefinitionWriter(State* state) : state_(state) {}
  /// A copy has a state of its own.
  DefinitionWriter(const DefinitionWriter& other);
  DefinitionWriter& operator=(const DefinitionWriter& other);

  State* state() const { return state_; }

  void object(Create create, Destroy* destroy);
  void handle(Attach attach, Destroy* detach);
  void method(std::string_view name, Traits traits, std::initializer_list<Domain> domains,
              bool has_result, Invoke invoke);
  /// The model must last as long as the program.
  void custom(const UserModel* model);
  const UserModel* custom() const;
  void param(std::string_view key, std::string_view json);
  void param(std::string_view key, std::int64_t number);
  void threads(int least, int most);
  void producers(int most);
  void consumers(int most);
  void consumer_method(std::string_view name);
  void owner_method(std::string_view name);
  /// Names an operation for the closing phase. With `only`, it is called in no other phase.
  void final_method(std::string_view name, bool only);
  void keys(int most);
  void pointer_items();
  /// An empty `method` means all.
  void progress(Progress claim, std::string_view method);
  void fault(std::string_view description);
  void memory(std::string_view model);
  /// Makes `body` the one method, with no object and no model.
  void program(Invoke body);
  void baseline();
  void unoptimized();
  /// Registers a copy of the definition, which later writes leave alone. Without a write in
  /// between, another call returns the same subject.
  Subject finish() const;

 private:
  Definition& edit();

  State* state_;
};

}  // namespace detail
}  // namespace linpoint
