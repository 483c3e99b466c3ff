#include "server/web/lab_routes.hpp"

#include "server/experiment_files/kept_file.hpp"
#include "server/web/answers.hpp"

namespace syrinx {

void serve_lab(const httplib::Request& ask, httplib::Response& answer, Lab& lab,
               std::uint16_t osc_port) {
  const std::string route = (ask.method == "POST" ? "POST " : "GET ") + ask.path;
  const std::string bird = ask.get_param_value("bird");
  const std::string name = ask.get_param_value("name");
  const LabFolder::Expected expected{ask.get_param_value("replaces"), ask.has_param("set_aside")};
  answer.status = 204;
  try {
    if (route == "GET /api/lab") {
      answer_with(answer, 200,
                  lab.state(bird).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace),
                  "application/json");
    } else if (route == "GET /api/lab/file") {
      answer_with_file(answer, lab.readable(name));
    } else if (route == "POST /api/lab/file") {
      lab.change(name, ask.body, expected);
      answer_with(answer, 200, sha256_of(ask.body));
    } else if (route == "POST /api/lab/remove") {
      lab.change(name, std::nullopt, expected);
    } else if (route == "POST /api/lab/start") {
      lab.start(bird, expected);
    } else if (route == "POST /api/lab/run") {
      lab.run(
          {bird, ask.get_param_value("step"), {ask.params.begin(), ask.params.end()}, osc_port});
    } else {
      answer.status = 404;
    }
  } catch (const SomeonesFile& error) {
    answer_with(answer, 409, error.what());
  }
}

}  // namespace syrinx
