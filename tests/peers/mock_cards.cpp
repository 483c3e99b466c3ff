// Preloaded, it gives alsa-lib's control interface a list of cards that the machine does not have.
// The file that MOCK_CARDS names has a line for each: its id, model and long name, between bars.
// With MOCK_DEFAULT_MIXER set, the control called `default` opens too. The cards' PCMs are defined
// in the test's .asoundrc.
#include <alsa/asoundlib.h>

#include <array>
#include <fstream>
#include <string>
#include <vector>

namespace {

using Card = std::array<std::string, 3>;

std::vector<Card> cards() {
  std::ifstream file(secure_getenv("MOCK_CARDS"));
  std::vector<Card> all;
  for (Card card; std::getline(file, card[0], '|') && std::getline(file, card[1], '|') &&
                  std::getline(file, card[2]);)
    all.push_back(card);
  return all;
}

const Card& card_of(const void* handle) { return *static_cast<const Card*>(handle); }

thread_local Card last_asked;

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" {

int snd_card_next(int* card) {
  *card = *card + 1 < std::ssize(cards()) ? *card + 1 : -1;
  return 0;
}

int snd_card_get_name(int card, char** name) {
  *name = strdup(cards().at(card)[1].c_str());
  return 0;
}

int snd_ctl_open(snd_ctl_t** control, const char* name, int /*mode*/) {
  const std::vector<Card> all = cards();
  for (std::size_t i = 0; i < all.size(); ++i) {
    const std::string text = name;
    if (text == "hw:" + std::to_string(i) ||
        (text == "default" && secure_getenv("MOCK_DEFAULT_MIXER") != nullptr)) {
      *control = reinterpret_cast<snd_ctl_t*>(new Card(all[i]));
      return 0;
    }
  }
  return -ENOENT;
}

int snd_ctl_close(snd_ctl_t* control) {
  delete reinterpret_cast<Card*>(control);
  return 0;
}

int snd_ctl_pcm_next_device(snd_ctl_t* /*control*/, int* device) {
  *device = *device < 0 ? 0 : -1;
  return 0;
}

int snd_ctl_pcm_info(snd_ctl_t* /*control*/, snd_pcm_info_t* info) {
  return snd_pcm_info_get_stream(info) == SND_PCM_STREAM_PLAYBACK ? 0 : -ENOENT;
}

int snd_ctl_card_info(snd_ctl_t* control, snd_ctl_card_info_t* /*info*/) {
  last_asked = card_of(control);
  return 0;
}

const char* snd_ctl_card_info_get_id(const snd_ctl_card_info_t* /*info*/) {
  return last_asked[0].c_str();
}
const char* snd_ctl_card_info_get_name(const snd_ctl_card_info_t* /*info*/) {
  return last_asked[1].c_str();
}
const char* snd_ctl_card_info_get_longname(const snd_ctl_card_info_t* /*info*/) {
  return last_asked[2].c_str();
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
