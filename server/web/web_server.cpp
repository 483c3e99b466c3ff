#include "server/web/web_server.hpp"

#include <httplib.h>
#include <sched.h>
#include <spdlog/spdlog.h>
#include <sys/resource.h>
#include <unistd.h>

#include <semaphore>
#include <thread>

#include "protocol/bad_input.hpp"
#include "protocol/text.hpp"
#include "server/control/peer.hpp"
#include "server/disk/embedded.hpp"
#include "server/engine/steady_seconds.hpp"
#include "server/lab/page_toml.hpp"
#include "server/web/answers.hpp"
#include "server/web/lab_routes.hpp"
#include "server/web/metrics.hpp"
#include "server/web/page_data.hpp"
#include "server/web/web_auth.hpp"

namespace syrinx {

namespace {

using namespace std::chrono_literals;
using Ask = httplib::Request;
using Answer = httplib::Response;

constexpr std::size_t shortest_token = 16;
constexpr std::size_t web_threads = 32;
constexpr int most_connections = 128;
constexpr double stale_s = 2;
constexpr std::size_t longest_order = 4096, longest_toml = 65536, longest_upload = 64U << 20U;

/// Past so many it accepts no more, or browsers could use up the files that the record needs.
class BoundedPool final : public httplib::TaskQueue {
 public:
  /// Nothing before cpp-httplib 0.15, and since then whether the connection was taken.
  using Taken = decltype(std::declval<TaskQueue>().enqueue({}));

  Taken enqueue(std::function<void()> connection) override {
    room_.acquire();
    // NOLINTNEXTLINE(readability-avoid-return-with-void-value): see Taken
    return threads_.enqueue([this, serve = std::move(connection)] {
      serve();
      room_.release();
    });
  }

  void shutdown() override { threads_.shutdown(); }

 private:
  std::counting_semaphore<> room_{most_connections};
  httplib::ThreadPool threads_{web_threads};
};

/// cpp-httplib undoes %41 and %u0041 in a header, so nobody could give a token that has one.
bool has_escape(std::string_view token) {
  for (std::size_t at = 0; (at = token.find('%', at)) != std::string_view::npos;) {
    const std::string_view rest = token.substr(++at);
    const std::size_t first = rest.starts_with('u') ? 1 : 0;
    const std::size_t end =
        std::min(rest.find_first_not_of("0123456789abcdefABCDEF", first), rest.size());
    if (end - first >= (first == 1 ? 4 : 2)) return true;
  }
  return false;
}

const char* type_of(std::string_view name) {
  if (name.ends_with(".html")) return "text/html; charset=utf-8";
  if (name.ends_with(".svg")) return "image/svg+xml";
  return name.ends_with(".css") ? "text/css; charset=utf-8" : "text/javascript; charset=utf-8";
}

}  // namespace

class WebServer::Routes {
 public:
  Routes(WebOptions options, PageFacts facts)
      : options_(std::move(options)), facts_(std::move(facts)) {
    server.new_task_queue = [] { return new BoundedPool; };  // The library owns it.
    // An idle connection would keep a thread.
    server.set_keep_alive_max_count(1)
        .set_keep_alive_timeout(1)
        .set_read_timeout(1s)
        .set_write_timeout(1s);
    server.set_tcp_nodelay(true).set_payload_max_length(longest_upload);
    // Its own choice is SO_REUSEPORT, with which two daemons would share a port unawares.
    server.set_socket_options([this](int socket) {
      const int yes = 1;
      setsockopt(sink_ = socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
    });
    server.set_default_headers({{"Content-Security-Policy",
                                 "default-src 'self'; img-src 'self' data:; style-src 'self' "
                                 "'unsafe-inline'; frame-ancestors 'none'; base-uri 'none'"},
                                {"X-Content-Type-Options", "nosniff"},
                                {"Cache-Control", "no-store"}});
    server.set_pre_routing_handler([this](const Ask& ask, Answer& answer) {
      using enum httplib::Server::HandlerResponse;
      return answered_from_headers(ask, answer) ? Handled : Unhandled;
    });
    server.Post("/api/send", [this](const Ask& ask, Answer& answer) { send(ask, answer); });
    server.Post("/api/toml", [](const Ask& ask, Answer& answer) {
      answer_with(answer, 200, toml_as_json(ask.body, ask.get_param_value("name")).dump(),
                  "application/json");
    });
    if (!options_.lab.empty())
      lab_ = std::make_unique<Lab>(options_.lab,
                                   [this](const std::string& bird) { return reload(bird); });
    for (const char* route : {"/api/lab/file", "/api/lab/remove", "/api/lab/start", "/api/lab/run"})
      server.Post(route, [this](const Ask& ask, Answer& answer) { work_in_lab(ask, answer); });
    server.set_exception_handler(
        [](const Ask& /*ask*/, Answer& answer, const std::exception_ptr& thrown) {
          try {
            std::rethrow_exception(thrown);
          } catch (const std::exception& error) {
            answer_with(answer, dynamic_cast<const BadInput*>(&error) != nullptr ? 400 : 500,
                        error.what());
          }
        });
  }

  /// Returns the port, or a negative number.
  int bind(const std::string& host, int port) {
    int bound = port == 0 ? server.bind_to_any_port(host) : port;
    if (port != 0 && !server.bind_to_port(host, port)) bound = -1;
    if (bound > 0) listen(sink_, most_connections);  // The library's own backlog is 5.
    return bound;
  }

  httplib::Server server;
  WebMailbox board;

 private:
  /// False for an order whose body is worth reading.
  bool answered_from_headers(const Ask& ask, Answer& answer) {
    const std::span files = page_files();
    const auto file = std::ranges::find_if(files, [&](const EmbeddedFile& each) {
      return ask.path == "/" ? each.name == "index.html" : ask.path == "/" + std::string(each.name);
    });
    const bool is_file = file != files.end();
    // A link on another site may lead to the page, which by itself does nothing.
    const Caller caller{ask.get_header_value("Host"), ask.get_header_value("Origin"),
                        is_file ? "" : ask.get_header_value("Sec-Fetch-Site"),
                        ask.get_header_value("Authorization")};
    const bool has_token = !options_.token.empty();
    const bool orders = ask.method == "POST" && ask.path.starts_with("/api/");
    if (const std::string reason = foreign_because(caller, has_token); !reason.empty())
      answer_with(answer, 403, reason);
    else if (!orders && ask.method != "GET" && ask.method != "HEAD")
      answer_with(answer, 405, "expected GET, or POST under /api/");
    else if (is_file)
      answer_with(answer, 200, std::string(file->text), type_of(file->name));
    else if (has_token && ask.path != "/healthz" && !bears(caller, options_.token))
      answer_with(answer, 401, "expected the daemon's token, as Authorization: Bearer TOKEN");
    else if (!orders)
      get(ask, answer);
    else if (options_.mode == "read-only")
      answer_with(answer, 403, "the page is read-only");
    else if (!ask.get_header_value("Content-Type").starts_with("application/json") ||
             !ask.has_header("Content-Length") || ask.has_header("Transfer-Encoding") ||
             ask.has_header("Content-Encoding"))
      answer_with(answer, 415, "expected plain application/json, with a Content-Length");
    else if (parse_number(ask.get_header_value("Content-Length")).value_or(INFINITY) >
             longest_body(ask))
      answer_with(answer, 413, fmt::format("expected at most {} KiB", longest_body(ask) / 1024));
    else
      return false;
    return true;
  }

  static double longest_body(const Ask& ask) {
    const bool is_toml = ask.path == "/api/toml" || ask.get_param_value("name").ends_with(".toml");
    if (is_toml) return longest_toml;
    if (ask.path == "/api/lab/file") return longest_upload;
    return longest_order;
  }

  void work_in_lab(const Ask& ask, Answer& answer) {
    if (!lab_) throw BadInput("the daemon was started with no --lab");
    serve_lab(ask, answer, *lab_, facts_.osc_port);
  }

  std::string reload(const std::string& bird) {
    std::future<std::string> refusal = board.reload(bird);
    return refusal.wait_for(60s) == std::future_status::ready ? refusal.get()
                                                              : "the daemon does not answer";
  }

  void get(const Ask& ask, Answer& answer) {
    const auto [snapshot, at_s] = board.latest();
    const char* const json = "application/json";
    if (!snapshot || steady_seconds() > at_s + stale_s) {
      answer_with(answer, 503, "the daemon's network thread does not answer\n");
    } else if (ask.path == "/healthz") {
      const std::string wrong = ailment(*snapshot);
      answer_with(answer, wrong.empty() ? 200 : 503, (wrong.empty() ? "ok" : wrong) + "\n");
    } else if (ask.path == "/metrics") {
      answer_with(answer, 200, metrics_text(*snapshot), "text/plain; version=0.0.4; charset=utf-8");
    } else if (ask.path.starts_with("/api/lab")) {
      work_in_lab(ask, answer);
    } else if (ask.path == "/api/about") {
      answer_with(answer, 200, about_json(facts_, options_), json);
    } else if (ask.path == "/api/state") {
      answer_with(answer, 200, state_json(*snapshot, ask.get_param_value("voice")), json);
    } else if (ask.path == "/api/plane") {
      answer_with(answer, 200, plane_json(ask.get_param_value("model")), json);
    } else if (ask.path == "/api/scope") {
      const std::string voice = ask.get_param_value("voice");
      check_voice_name(voice);
      const std::uint64_t since = std::strtoull(ask.get_param_value("since").c_str(), nullptr, 10);
      answer_with(answer, 200, scope_bytes(board.slices_of(voice, since, steady_seconds())),
                  "application/octet-stream");
    } else {
      answer_with(answer, 404, "expected /, /metrics or /healthz");
    }
  }

  void send(const Ask& ask, Answer& answer) {
    std::future<std::string> refusal = board.order(messages_in(ask.body));
    if (refusal.wait_for(2s) != std::future_status::ready) {
      answer_with(answer, 503, "the daemon's network thread does not answer");
      return;
    }
    const std::string reason = refusal.get();
    answer_with(answer, reason.empty() ? 204 : 400, reason);
  }

  WebOptions options_;
  PageFacts facts_;
  std::unique_ptr<Lab> lab_;  ///< Null if there is no such folder.
  int sink_ = -1;
};

WebServer::WebServer(const WebOptions& options, PageFacts facts)
    : routes_(std::make_shared<Routes>(options, std::move(facts))) {
  const Host host = parse_host(options.listen);
  const bool visible =
      std::ranges::all_of(options.token, [](char c) { return c > ' ' && c <= '~'; });
  if ((!is_loopback(host) || !options.token.empty()) &&
      (options.token.size() < shortest_token || !visible))
    throw BadUsage(
        "expected --web-token, of {} ASCII characters or more and no spaces. A page beyond "
        "loopback needs "
        "one, since it drives the loudspeakers",
        shortest_token);
  if (has_escape(options.token))
    throw BadUsage("expected a --web-token in which no % is followed by hexadecimal digits");
  int port = routes_->bind(to_string(host), options.port);
  if (port < 0 && !options.port_is_given) {
    spdlog::warn("port {} is in use, so the page is on another", options.port);
    port = routes_->bind(to_string(host), 0);
  }
  if (port < 0)
    throw BadInput(
        "cannot serve the page on {}: expected an address of this machine, and a free port for "
        "--web-port",
        to_string(Peer{host, options.port}));
  address_ = {host, static_cast<std::uint16_t>(port)};
}

std::string WebServer::url() const { return fmt::format("http://{}/", to_string(address_)); }

WebServer::~WebServer() {
  if (!listener_.joinable()) return;
  // A stop that comes before the thread listens is not heard, so it is repeated.
  for (int i = 0; i < 30 && ended_.wait_for(i == 0 ? 0ms : 10ms) != std::future_status::ready; ++i)
    routes_->server.stop();
  if (ended_.wait_for(0ms) == std::future_status::ready)
    listener_.join();
  else
    listener_.detach();
}

void WebServer::start() {
  std::promise<void> ending;
  ended_ = ending.get_future();
  listener_ = std::thread([site = routes_, ended = std::move(ending)]() mutable {
    // Not SCHED_IDLE, under which a busy machine could keep a stop waiting for many seconds.
    const sched_param none{};
    sched_setscheduler(0, SCHED_BATCH, &none);
    setpriority(PRIO_PROCESS, gettid(), 10);
    site->server.listen_after_bind();
    ended.set_value();
  });
}

WebMailbox& WebServer::mailbox() { return routes_->board; }

}  // namespace syrinx
