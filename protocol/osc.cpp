// The one file that knows oscpack. It trusts a blob's size, and refuses a whole bundle for one
// broken element. So sizes and depth are checked here, and it is given only what is sound.
#include "protocol/osc.hpp"

#include <osc/OscOutboundPacketStream.h>
#include <osc/OscReceivedElements.h>

#include <algorithm>

#include "protocol/bad_input.hpp"
#include "protocol/limits.hpp"
#include "protocol/overloaded.hpp"
#include "protocol/text.hpp"

namespace syrinx {
namespace {

static_assert(sizeof(osc::int32) == 4, "this oscpack needs the patch in cmake/oscpack.cmake");

using std::chrono::nanoseconds;
using std::chrono::seconds;

constexpr std::size_t word_bytes = 4;
constexpr std::string_view bundle_mark{"#bundle\0", 8};
constexpr std::size_t bundle_head_bytes = 16;
constexpr std::uint64_t immediately = 1;
constexpr seconds from_1900_to_1970{2208988800};
constexpr std::uint64_t billion = 1000000000;

std::optional<WallTime> from_timetag(std::uint64_t tag) {
  seconds whole{tag >> 32U};
  if (whole.count() == 0) return std::nullopt;
  // The seconds wrap in 2036. As in RFC 4330, the lower half of their range lies after that.
  if (whole.count() < (std::int64_t{1} << 31)) whole += seconds{std::int64_t{1} << 32};
  return WallTime{whole - from_1900_to_1970 + nanoseconds{((tag & 0xFFFFFFFFU) * billion) >> 32U}};
}

std::uint64_t to_timetag(WallTime time) {
  const std::uint64_t since_1900 = (time.time_since_epoch() + from_1900_to_1970).count();
  return ((since_1900 / billion) << 32U) +
         (((since_1900 % billion) << 32U) + billion - 1) / billion;
}

[[noreturn]] void refuse_as_malformed(std::string_view why) {
  throw BadInput("malformed packet: expected an OSC 1.0 message or bundle ({})", why);
}

std::size_t padded(std::size_t bytes) { return (bytes + word_bytes - 1) / word_bytes * word_bytes; }

/// Steps over the parts of a packet, and refuses one that runs past its end. The last may lack its
/// padding.
class SizeCheck {
 public:
  explicit SizeCheck(std::string_view bytes) : bytes_(bytes) {}

  [[nodiscard]] std::string_view rest() const {
    return bytes_.substr(std::min(passed_, bytes_.size()));
  }
  /// With all their padding.
  [[nodiscard]] std::size_t passed() const { return passed_; }

  std::string_view pass(std::size_t count,
                        std::string_view fault = "an argument runs past the end") {
    const std::string_view part = rest().substr(0, count);
    if (part.size() < count) refuse_as_malformed(fault);
    passed_ += padded(count);
    return part;
  }

  /// As many as a size at the front announces.
  std::string_view pass_sized(std::string_view fault) {
    std::size_t size = 0;
    for (const char byte : pass(word_bytes, fault))
      size = size << 8U | static_cast<std::uint8_t>(byte);
    return pass(size, fault);
  }

  std::string_view pass_string() {
    const std::string_view text = rest().substr(0, rest().find('\0'));
    const std::size_t size = padded(text.size() + 1);
    if (size <= rest().size() && rest()[size - 1] != '\0')
      refuse_as_malformed("a string is not padded with zeros");
    passed_ += size;
    return text;
  }

  void pass_argument(char tag) {
    const auto is_any_of = [tag](std::string_view tags) {
      return tags.find(tag) != std::string_view::npos;
    };
    if (is_any_of("if")) {
      pass(word_bytes);
    } else if (is_any_of("hd")) {
      pass(2 * word_bytes);
    } else if (is_any_of("sS")) {
      if (rest().find('\0') == std::string_view::npos)
        refuse_as_malformed("a string runs past the end");
      pass_string();
    } else if (tag == 'b') {
      pass_sized("a blob runs past the end");
    } else if (!is_any_of("TFNI[]")) {
      throw BadInput("expected numbers, strings or blobs, got an argument of type '{}'",
                     printable({&tag, 1}));
    }
  }

 private:
  std::string_view bytes_;
  std::size_t passed_ = 0;
};

/// Nil and Impulse, as some buttons send, carry nothing.
void add_argument(const osc::ReceivedMessageArgument& argument, std::vector<Argument>& to) {
  if (argument.IsFloat()) {
    to.emplace_back(argument.AsFloat());
  } else if (argument.IsInt32()) {
    to.emplace_back(static_cast<std::int32_t>(argument.AsInt32()));
  } else if (argument.IsInt64()) {
    to.emplace_back(static_cast<std::int64_t>(argument.AsInt64()));
  } else if (argument.IsDouble()) {
    to.emplace_back(argument.AsDouble());
  } else if (argument.IsBool()) {
    to.emplace_back(argument.AsBool() ? 1 : 0);
  } else if (argument.IsString() || argument.IsSymbol()) {
    to.emplace_back(std::string(argument.AsStringUnchecked()));
  } else if (argument.IsBlob()) {
    const void* data = nullptr;
    osc::osc_bundle_element_size_t size = 0;
    argument.AsBlob(data, size);
    to.emplace_back(Blob(static_cast<const char*>(data), static_cast<const char*>(data) + size));
  }
}

void read_message(std::string_view bytes, Message& into) {
  if (!bytes.starts_with('/')) refuse_as_malformed("it does not start with '/'");
  SizeCheck check(bytes);
  into.address = check.pass_string();
  if (check.rest().empty()) return;
  const std::size_t tags_at = check.passed();
  const std::string_view tags = check.pass_string();
  if (!tags.starts_with(',')) refuse_as_malformed("it has no type tags");
  for (const char tag : tags.substr(1)) check.pass_argument(tag);

  // oscpack wants the last padding, and brackets that match. An array is read as its elements.
  std::string mended;
  if (check.passed() > bytes.size() || tags.find_first_of("[]") != std::string_view::npos) {
    mended = bytes;
    mended.resize(check.passed());
    std::ranges::replace_if(
        std::span(mended).subspan(tags_at, tags.size()),
        [](char tag) { return tag == '[' || tag == ']'; }, 'N');
    bytes = mended;
  }
  // NOLINTNEXTLINE(bugprone-suspicious-stringview-data-usage): it is given the size
  const osc::ReceivedMessage message(osc::ReceivedPacket(bytes.data(), check.passed()));
  into.arguments.reserve(tags.size());
  for (auto each = message.ArgumentsBegin(); each != message.ArgumentsEnd(); ++each)
    add_argument(*each, into.arguments);
}

// NOLINTNEXTLINE(misc-no-recursion): bounded by max_bundle_depth
void read_packet(std::string_view bytes, std::optional<WallTime> due, int depth,
                 std::vector<Element>& into) {
  Element element{{}, due, {}};
  try {
    if (bytes.starts_with(bundle_mark)) {
      if (depth == max_bundle_depth)
        throw BadInput("expected bundles nested at most {} deep", max_bundle_depth);
      SizeCheck check(bytes);
      const std::string_view head = check.pass(bundle_head_bytes, "it has no timetag");
      due = std::max(
          due, from_timetag(
                   osc::ReceivedBundle(osc::ReceivedPacket(head.data(), head.size())).TimeTag()));
      while (!check.rest().empty()) {
        // Some senders send the whole of a buffer, with its unused zeros.
        const std::string_view inner = check.pass_sized("an element runs past the end");
        if (!inner.empty()) read_packet(inner, due, depth + 1, into);
      }
      return;
    }
    read_message(bytes, element.message);
  } catch (const BadInput& error) {
    element.fault = error.what();
  } catch (const osc::Exception& error) {
    element.fault = fmt::format("malformed packet: {}", error.what());
  }
  into.push_back(std::move(element));
}

/// No less than it takes in a bundle, with what oscpack needs to work in.
std::size_t room_for(const Message& message) {
  std::size_t bytes = message.address.size() + 8 * word_bytes;
  for (const Argument& argument : message.arguments) {
    bytes += 1 + 2 * word_bytes;
    if (const auto* text = std::get_if<std::string>(&argument)) bytes += text->size();
    if (const auto* blob = std::get_if<Blob>(&argument)) bytes += blob->size();
  }
  return bytes;
}

void write_message(const Message& message, osc::OutboundPacketStream& stream) {
  const Overloaded write{[&](std::int32_t number) { stream << static_cast<osc::int32>(number); },
                         [&](std::int64_t number) { stream << static_cast<osc::int64>(number); },
                         [&](const std::string& text) { stream << text.c_str(); },
                         [&](const Blob& blob) {
                           stream << osc::Blob(
                               blob.empty() ? "" : blob.data(),
                               static_cast<osc::osc_bundle_element_size_t>(blob.size()));
                         },
                         [&](std::floating_point auto number) { stream << number; }};
  stream << osc::BeginMessage(message.address.c_str());
  for (const Argument& argument : message.arguments) std::visit(write, argument);
  stream << osc::EndMessage;
}

Datagram write_packet(std::span<const Message> messages,
                      std::optional<std::uint64_t> bundle_timetag) {
  std::size_t room = bundle_head_bytes;
  for (const Message& message : messages) room += room_for(message);
  Datagram bytes(room);
  osc::OutboundPacketStream stream(bytes.data(), bytes.size());
  if (bundle_timetag) stream << osc::BeginBundle(*bundle_timetag);
  for (const Message& message : messages) write_message(message, stream);
  if (bundle_timetag) stream << osc::EndBundle;
  if (stream.Size() > max_datagram_bytes)
    throw BadInput("expected a packet of at most {} bytes", max_datagram_bytes);
  bytes.resize(stream.Size());
  return bytes;
}

}  // namespace

std::vector<Element> decode(std::span<const char> packet) {
  std::vector<Element> elements;
  read_packet({packet.data(), packet.size()}, std::nullopt, 0, elements);
  for (Element& element : elements) element.is_last = &element == &elements.back();
  return elements;
}

Datagram encode(const Message& message) { return write_packet({&message, 1}, std::nullopt); }

Datagram encode_bundle(std::span<const Message> messages, std::optional<WallTime> due) {
  return write_packet(messages, due ? to_timetag(*due) : immediately);
}

}  // namespace syrinx
