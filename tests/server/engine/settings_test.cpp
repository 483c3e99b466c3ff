#include "server/engine/settings.hpp"

#include <cmath>

#include "tests/support/expect.hpp"

namespace syrinx::test::settings_test {
namespace {

TEST(Settings, ComplaintsSayWhatWasExpected) {
  const auto of = [](const char* key, const SettingValue& value) {
    return complaint([&] { check_setting(key, value); });
  };
  EXPECT_THAT(of("gama", 1.0), HasSubstr("did you mean 'gamma'?"));
  EXPECT_THAT(of("gain", 1.0), HasSubstr("did you mean 'gain_db'?"));
  EXPECT_THAT(of("gamma", 1.0), HasSubstr("expected 5000 to 50000 1/s"));
  EXPECT_THAT(of("gain_db", NAN), HasSubstr("expected -120 to 60 dB"));
  EXPECT_THAT(of("preset", 1.0), HasSubstr("expected zebra-finch or sitt2010"));
  EXPECT_THAT(of("output", 1.5), HasSubstr("expected 1 to 256 or none or all"));
}

TEST(Settings, EveryDefaultIsAValueThatItAccepts) {
  for (const Setting& setting : all_settings()) {
    EXPECT_EQ(check_setting(setting.name, setting.show({})).value, setting.fallback)
        << setting.name;
  }
}

TEST(Settings, AFloatFromTheWireEqualsTheDecimalInAFile) {
  EXPECT_EQ(check_setting("trachea_cm", double{2.1F}).value,
            check_setting("trachea_cm", "2.1").value);
}

TEST(Settings, PresetUndoesNoOtherSettingOfItsList) {
  const VoiceSettings settings({{"gamma", 24000.0}, {"gain_db", -6.0}, {"preset", "sitt2010"}});
  EXPECT_EQ(settings.gamma, 24000);
  EXPECT_EQ(settings.gain_db, -6);
  EXPECT_EQ(settings.voicing().method, Method::euler18);
}

}  // namespace
}  // namespace syrinx::test::settings_test
